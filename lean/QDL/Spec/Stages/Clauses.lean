import QDL.Spec.Horn

/-! Stage 3: Horn clauses of at most three literals, and Min-Ones satisfiability. -/

namespace QDL

variable {α : Type}

inductive Clause (α : Type) where
  | fact (head : α)
  | imply1 (head body : α)
  | imply2 (head left right : α)
  deriving DecidableEq

/-- Each literal is an atom with the truth value that satisfies it. -/
def Clause.literals : Clause α → List (α × Bool)
  | .fact h => [(h, true)]
  | .imply1 h b => [(b, false), (h, true)]
  | .imply2 h l r => [(l, false), (r, false), (h, true)]

def Clause.rule : Clause α → GroundRule α
  | .fact h => ⟨h, []⟩
  | .imply1 h b => ⟨h, [b]⟩
  | .imply2 h l r => ⟨h, [l, r]⟩

def GroundRule.clause? : GroundRule α → Option (Clause α)
  | ⟨h, []⟩ => some (.fact h)
  | ⟨h, [b]⟩ => some (.imply1 h b)
  | ⟨h, [l, r]⟩ => some (.imply2 h l r)
  | _ => none

def Binary (G : GroundProgram α) : Prop := ∀ r ∈ G, r.body.length ≤ 2

/-- The clauses of a `Binary` program. -/
def clauses (G : GroundProgram α) : List (Clause α) := G.filterMap GroundRule.clause?

def Sat (Φ : List (Clause α)) (I : α → Prop) : Prop :=
  ∀ c ∈ Φ, ∃ l ∈ c.literals, (I l.1 ↔ l.2 = true)

/-- `I` satisfies `Φ` with strictly fewer of `atoms` than any assignment that differs on them. -/
def IsMinOnes (atoms : List α) (Φ : List (Clause α)) (I : α → Prop) : Prop :=
  Sat Φ I ∧ ∀ J, Sat Φ J → (∃ a ∈ atoms, ¬(J a ↔ I a)) → count I atoms < count J atoms

end QDL
