/-! Ground positive programs over any type of atoms, and their least models. Trusted. -/

namespace QDL

variable {α : Type}

structure GroundRule (α : Type) where
  head : α
  body : List α
  deriving DecidableEq

abbrev GroundProgram (α : Type) := List (GroundRule α)

/-- `I` is a model of `G`: it holds the head of every rule whose body it holds. -/
def Closed (G : GroundProgram α) (I : α → Prop) : Prop :=
  ∀ r ∈ G, (∀ b ∈ r.body, I b) → I r.head

/-- The smallest model of `G` that contains `facts`. -/
def closure (G : GroundProgram α) (facts : α → Prop) : α → Prop :=
  fun a => ∀ I, Closed G I → (∀ b, facts b → I b) → I a

/-- The least model of `G`. -/
def least (G : GroundProgram α) : α → Prop :=
  fun a => ∀ I, Closed G I → I a

/-- A chain of rules, perhaps empty, leads from a body atom `a` to a head `c`. -/
inductive Reaches (G : GroundProgram α) (a : α) : α → Prop where
  | refl : Reaches G a a
  | step {b : α} {r : GroundRule α} : Reaches G a b → r ∈ G → b ∈ r.body → Reaches G a r.head

open Classical in
/-- How many of `atoms` are in `I`. -/
noncomputable def count (I : α → Prop) : List α → Nat
  | [] => 0
  | a :: atoms => (if I a then 1 else 0) + count I atoms

end QDL
