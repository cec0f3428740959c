import QDL.Proofs.Ising
import QDL.Witness.Tally

/-! The check that literal coefficients have the energy of some gates, in every state. -/

namespace QDL.Witness

/-- The label of a term is the sorted list of its spins. -/
def product (σ : Nat → Bool) : List Nat → Int
  | [] => 1
  | i :: others => spin (σ i) * product σ others

def pair (i j : Nat) : List Nat := branch (Nat.ble i j) [i, j] [j, i]

theorem product_pair (σ : Nat → Bool) (i j : Nat) :
    product σ (pair i j) = spin (σ i) * spin (σ j) := by
  unfold pair
  cases Nat.ble i j <;> simp [product, Int.mul_comm]

/-- A literal term, moved to the other side of the equation. -/
def opposite (label : List Nat) (c : Int) : Entry :=
  Int.casesOn c (entry label 0) fun k => entry label k.succ 0

theorem net_opposite (value : List Nat → Int) (label : List Nat) (c : Int) :
    (opposite label c).net value = -(c * value label) := by
  cases c with
  | ofNat k => simp [opposite, entry, Entry.net]
  | negSucc k =>
    show (entry label k.succ 0).net value = -(-(k.succ : Int) * _)
    simp only [entry, Entry.net, Int.neg_mul, Int.neg_neg]
    omega

/-- The terms of the gates, with ancillas from the spin `z` on. -/
def gateTerms (pin : Nat) (gates : List (Gate Nat)) : Nat → List Entry :=
  fold (fun g rest z => Gate.casesOn g fun clause w => Clause.casesOn clause
    (fun h => entry [h] 0 (Nat.mul pin w) :: rest z)
    (fun h b => entry [b] w 0 :: entry [h] 0 w :: entry (pair b h) 0 w :: rest z)
    (fun h l r => entry [h] 0 w :: entry (pair l r) w 0 :: entry [z] w 0 ::
      entry (pair z h) 0 w :: entry (pair z l) 0 w :: entry (pair z r) 0 w :: force z.succ rest))
    (fun _ => []) gates

theorem net_gateTerms (σ : Nat → Bool) (pin n z : Nat) (gates : List (Gate Nat)) :
    total (Entry.net (product σ)) (gateTerms pin gates (n + z))
      = (circuit pin gates z).energy fun s => σ (s.number n) := by
  induction gates generalizing z with
  | nil => rfl
  | cons g gates ih =>
    obtain ⟨c, w⟩ := g
    rw [circuit, Ising.energy_add, ← ih]
    cases c <;>
      simp [gateTerms, total, entry, Entry.net, product_pair, product, Clause.gate, Clause.ancillas,
        Ising.energy, Spin.number, Int.neg_mul, Nat.add_assoc] <;> omega

/-- The gates, and a field of 1 on each of `n` atoms, less the literal terms, leave nothing. -/
def checkCoefficients (pin n : Nat) (gates : List (Gate Nat)) (m : Ising Nat) :
    Bool :=
  balanced <| append (image (entry [·] 1 0) (List.range n)) <| append (gateTerms pin gates n) <|
    append (image (fun t => opposite [t.1] t.2) m.fields)
      (image (fun t => opposite (pair t.1 t.2.1) t.2.2) m.couplings)

theorem total_neg {α : Type} (f : α → Int) (xs : List α) :
    total (fun x => -f x) xs = -total f xs := by
  induction xs with
  | nil => rfl
  | cons x xs ih => simp only [total, ih, Int.neg_add]

theorem checkCoefficients_sound {pin n : Nat} {gates : List (Gate Nat)} {m : Ising Nat}
    (h : checkCoefficients pin n gates m = true) (σ : Nat → Bool) :
    m.energy σ = ((encode ⟨1, pin⟩ (List.range n) gates).relabel (Spin.number n)).energy σ := by
  have zero := net_of_balanced h (product σ)
  have circuit := net_gateTerms σ pin n 0 gates
  rw [Nat.add_zero] at circuit
  simp only [append_eq, image_eq, total_append, total_map, net_opposite, total_neg, circuit,
    product_pair] at zero
  have literal : m.energy σ = total (fun t => t.2 * product σ [t.1]) m.fields
      + total (fun t => t.2.2 * (spin (σ t.1) * spin (σ t.2.1))) m.couplings :=
    congrArg (· + _) (total_congr fun _ _ => by rw [product, product, Int.mul_one])
  have field : (Ising.mk ((List.range n).map fun a => (Spin.atom a, ((1 : Nat) : Int))) []).energy
      (fun s => σ (s.number n)) =
        total (fun i => (entry [i] 1 0).net (product σ)) (List.range n) := by
    simp [Ising.energy, total, total_map, Spin.number, entry, Entry.net, product]
  rw [Ising.energy_relabel, encode, Ising.energy_add, literal]
  simp only [field]
  omega

end QDL.Witness
