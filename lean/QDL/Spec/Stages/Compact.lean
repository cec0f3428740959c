import QDL.Spec.Stages.Encode
import QDL.Spec.Stages.Ground

/-! The `compact` encoding: typed columns, folded facts, and weights from a bound on reach. -/

namespace QDL

variable {α : Type}

/-- The values of each column, by the predicate's name, its arity and the column's place. -/
abbrev Domains := Name → Nat → Nat → List Const

/-- A derived predicate ranges over its columns' values, any other over its facts. -/
def typedBase (domains : Domains) (P : Program) (D : Database) (a : GroundAtom) : Bool :=
  bif derived P a then a.args.zipIdx.all fun (c, place) => c ∈ domains a.name a.args.length place
  else a ∈ D

/-- The rule's equalities allow `t` the value `c`, and so does each body atom on its own.
No two atoms are joined. -/
def Flows (base : GroundAtom → Bool) (r : Rule) (t : Term) (c : Const) : Prop :=
  let allows (θ : Substitution) :=
    t.apply θ = c ∧ ∀ test ∈ r.comparisons, test.operator = .eq → test.holds θ = true
  (∃ θ, allows θ) ∧ ∀ a ∈ r.body, ∃ θ, allows θ ∧ base (a.apply θ) = true

structure ClosedUnderFlow (domains : Domains) (P : Program) (D : Database) : Prop where
  facts : ∀ a ∈ D, typedBase domains P D a = true
  rules : ∀ r ∈ P, ∀ place t c, r.head.terms[place]? = some t →
    Flows (typedBase domains P D) r t c → c ∈ domains r.head.name r.head.terms.length place

/-- Fold facts in: they leave the bodies, and the rules that would derive them go. -/
def assuming (facts : α → Bool) (G : GroundProgram α) : GroundProgram α :=
  (G.filter (!facts ·.head)).map fun r => ⟨r.head, r.body.filter (!facts ·)⟩

/-- The rules that mention no atom but these. -/
def restrict (atoms : α → Bool) (G : GroundProgram α) : GroundProgram α :=
  G.filter fun r => atoms r.head && r.body.all atoms

def groundTyped (domains : Domains) (P : Program) (D : Database) : GroundProgram GroundAtom :=
  distinctBy GroundRule.same (assuming (· ∈ D) (groundWithin (typedBase domains P D) P D))

/-- No atom reaches more than its `bound` of `atoms`, itself included. -/
def IsReachBound (atoms : List α) (G : GroundProgram α) (bound : α → Nat) : Prop :=
  ∀ a ∈ atoms, count (Reaches G a) atoms ≤ bound a

/-- The least whole weight whose gap, 4, exceeds the bound on the head's reach. -/
def leastWeights (bound : α → Nat) (c : Clause α) : Nat := bound c.rule.head / 4 + 1

/-- The weights that the compiler uses. -/
def compactWeights (bound : α → Nat) (c : Clause α) : Nat := (bound c.rule.head + 1) / 2

/-- Twice the compact Hamiltonian, so that its field of 1/2 becomes 1. -/
def compact (weights : Clause α → Nat) (atoms : List α) (Φ : List (Clause α)) : Ising (Spin α) :=
  encode ⟨1, 2⟩ atoms (Φ.map fun c => ⟨c, 2 * weights c⟩)

end QDL
