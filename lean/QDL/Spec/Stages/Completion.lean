import QDL.Spec.Ising
import QDL.Spec.Stable

/-! What the `completion` encoding asks of a state: support, ranks, and penalties that vanish. -/

namespace QDL

variable {α State : Type}

def NormalRule.Derives (r : NormalRule α) (a : α) : Prop := r.head = .atom a ∨ r.head = .choice a

/-- No positive dependency leads to a lower component, so every cycle stays within one. -/
def Layered (P : NormalProgram α) (component : α → Nat) : Prop :=
  ∀ r ∈ P, ∀ a, r.Derives a → ∀ b ∈ r.positive, component b ≤ component a

/-- A model in which a rule supports each true atom, from lower ranks within its component. -/
structure IsRanked (P : NormalProgram α) (component rank : α → Nat) (I : α → Bool) : Prop where
  constraints : ∀ r ∈ P, r.head = .constraint → ¬r.Fires I
  rules : ∀ r ∈ P, ∀ a, r.head = .atom a → r.Fires I → I a = true
  supported : ∀ a, I a = true → ∃ r ∈ P, r.Derives a ∧ r.Fires I ∧
    ∀ b ∈ r.positive, component b = component a → rank b < rank a

/-- The ranks of a component's true atoms stay below its size. -/
def SmallRanks (atoms : List α) (component rank : α → Nat) (I : α → Bool) : Prop :=
  ∀ a, I a = true → rank a < count (component · = component a) atoms

/-- A term that is zero where its condition holds, and at least `weight` elsewhere. -/
structure Penalty (State : Type) where
  weight : Nat
  violation : State → Nat

def Feasible (penalties : List (Penalty State)) (s : State) : Prop :=
  ∀ p ∈ penalties, p.violation s = 0

def penalized (objective : State → Int) (penalties : List (Penalty State)) (s : State) : Int :=
  objective s + total (fun p => (p.weight * p.violation s : Nat)) penalties

/-- The objective stays between `low` and `high`, and every penalty exceeds that range. -/
structure Outweighs (penalties : List (Penalty State)) (objective : State → Int) (low high : Int) :
    Prop where
  range : ∀ s, low ≤ objective s ∧ objective s ≤ high
  heavy : ∀ p ∈ penalties, high - low < p.weight

/-- The feasible states spell out exactly the ranked models of `P`. -/
structure Expresses (penalties : List (Penalty State)) (read : State → α → Bool)
    (P : NormalProgram α) (atoms : List α) (component : α → Nat) : Prop where
  layered : Layered P component
  covers : ∀ r ∈ P, ∀ a, r.Derives a → a ∈ atoms
  sound : ∀ s, Feasible penalties s → ∃ rank, IsRanked P component rank (read s)
  complete : ∀ rank I, IsRanked P component rank I → SmallRanks atoms component rank I →
    ∃ s, Feasible penalties s ∧ read s = I

end QDL
