import QDL.Spec.Horn

/-! Ground normal programs with choices and constraints, and their stable models. Trusted. -/

namespace QDL

variable {α : Type}

inductive Head (α : Type) where
  | atom (a : α)
  | choice (a : α)
  | constraint
  deriving DecidableEq

/-- `head :- positive, not negative.` -/
structure NormalRule (α : Type) where
  head : Head α
  positive : List α
  negative : List α

abbrev NormalProgram (α : Type) := List (NormalRule α)

def NormalRule.Fires (r : NormalRule α) (I : α → Bool) : Prop :=
  (∀ b ∈ r.positive, I b = true) ∧ ∀ b ∈ r.negative, I b = false

/-- The positive rule that is left once `I` has settled negation and choice, if any. -/
def NormalRule.reduct (I : α → Bool) (r : NormalRule α) : Option (GroundRule α) :=
  if r.negative.any I then none
  else match r.head with
    | .atom a => some ⟨a, r.positive⟩
    | .choice a => if I a then some ⟨a, r.positive⟩ else none
    | .constraint => none

/-- `I` fires no constraint, and is the least model of its own reduct. -/
structure IsStable (P : NormalProgram α) (I : α → Bool) : Prop where
  constraints : ∀ r ∈ P, r.head = .constraint → ¬r.Fires I
  fixed : ∀ a, I a = true ↔ least (P.filterMap (NormalRule.reduct I)) a

def IsOptimal (P : NormalProgram α) (cost : (α → Bool) → Int) (I : α → Bool) : Prop :=
  IsStable P I ∧ ∀ J, IsStable P J → cost I ≤ cost J

end QDL
