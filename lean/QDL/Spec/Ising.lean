/-! 2-local Ising models with integer coefficients, their energy and ground states. Trusted. -/

namespace QDL

/-- `true` is the spin +1. -/
def spin : Bool → Int
  | true => 1
  | false => -1

/-- Fields and couplings over spins labelled by `ι`. Terms on the same spins add up. -/
structure Ising (ι : Type) where
  fields : List (ι × Int)
  couplings : List (ι × ι × Int)

/-- The sum of `f` over a list. -/
def total {α : Type} (f : α → Int) : List α → Int
  | [] => 0
  | x :: xs => f x + total f xs

def Ising.energy {ι : Type} (m : Ising ι) (σ : ι → Bool) : Int :=
  total (fun (i, h) => h * spin (σ i)) m.fields
    + total (fun (i, j, J) => J * (spin (σ i) * spin (σ j))) m.couplings

def IsGroundState {ι : Type} (m : Ising ι) (σ : ι → Bool) : Prop :=
  ∀ τ, m.energy σ ≤ m.energy τ

end QDL
