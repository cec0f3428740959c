import QDL.Spec.Syntax

/-! The meaning of a program: its least model over a database. Trusted. -/

namespace QDL

/-- The dictionary order on code points. -/
def Text.lt : Text → Text → Bool
  | _, [] => false
  | [], _ :: _ => true
  | a :: as, b :: bs => Nat.blt a b || (Nat.beq a b && Text.lt as bs)

/-- Integers come first, then symbols, then strings. -/
def Const.lt : Const → Const → Bool
  | .int a, .int b => decide (a < b)
  | .int _, _ => true
  | .symbol _, .int _ => false
  | .symbol a, .symbol b => Text.lt a b
  | .symbol _, .string _ => true
  | .string a, .string b => Text.lt a b
  | .string _, _ => false

def Operator.holds : Operator → Const → Const → Bool
  | .eq, a, b => decide (a = b)
  | .ne, a, b => !decide (a = b)
  | .lt, a, b => a.lt b
  | .le, a, b => !b.lt a
  | .gt, a, b => b.lt a
  | .ge, a, b => !a.lt b

/-- Variables range over all constants, not only over those that the program mentions. -/
abbrev Substitution := Var → Const

def Term.apply (θ : Substitution) : Term → Const
  | .var v => θ v
  | .const c => c

def Atom.apply (θ : Substitution) (a : Atom) : GroundAtom :=
  ⟨a.name, a.terms.map (Term.apply θ)⟩

def Comparison.holds (θ : Substitution) (c : Comparison) : Bool :=
  c.operator.holds (c.left.apply θ) (c.right.apply θ)

/-- A set of ground atoms: those that are true. -/
abbrev Interpretation := GroundAtom → Prop

def Satisfies (I : Interpretation) (r : Rule) : Prop :=
  ∀ θ : Substitution,
    (∀ a ∈ r.body, I (a.apply θ)) → (∀ c ∈ r.comparisons, c.holds θ = true) → I (r.head.apply θ)

structure IsModel (P : Program) (D : Database) (I : Interpretation) : Prop where
  facts : ∀ a ∈ D, I a
  rules : ∀ r ∈ P, Satisfies I r

/-- The atoms that are true in every model. -/
def leastModel (P : Program) (D : Database) : Interpretation :=
  fun a => ∀ I, IsModel P D I → I a

end QDL
