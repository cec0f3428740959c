import QDL.Choices.Repair

/-! Low weights from a known state and a Lagrangian bound. A ground state keeps a row whose weight
exceeds its multiplier by more than the gap between the two. -/

namespace QDL.Choices

structure Gap where
  /-- The spins that are true in a state of low energy. -/
  known : List Nat := []
  /-- The multipliers are this many times their values. -/
  scale : Nat := 0
  /-- For each row, a multiplier of its lower end, or if negative of its upper end. -/
  multipliers : List Int := []

/-- The end that a multiplier prices, times its size. -/
def Interval.priced (q : Interval) (m : Int) : Form :=
  (if 0 ≤ m then q.form else q.mirror.form).scale m.natAbs

/-- The charges on one literal. Those on two are never negative. -/
def linearCharges (charges : List Charge) : Form :=
  .total charges fun c => if c.first = c.second then (Form.lit c.first).scale c.weight else .const 0

/-- Twice the scaled gap, given each row with its multiplier. -/
def Gap.width (G : Gap) (charges : List Charge) (rows : List (Interval × Int)) : Int :=
  let known := Table.ofKeys G.known
  let lagrangian := ((linearCharges charges).scale G.scale).sub (.total rows fun (q, m) => q.priced m)
  G.scale * settled charges (rows.map (·.1)) known.has - 2 * lagrangian.tidy.least

/-- Twice the scaled amount by which a row's weight exceeds its multiplier. -/
def Gap.margin (G : Gap) (row : Interval × Int) : Int :=
  2 * (G.scale * row.1.weight - row.2.natAbs)

variable {σ : State} {G : Gap}

theorem linearCharges_le (charges : List Charge) :
    (linearCharges charges).eval σ ≤ charged charges σ := by
  rw [linearCharges, Form.eval_total]
  exact sum_le fun c _ => by split <;> simp <;> grind [bit]

theorem Gap.margin_le (G : Gap) (q : Interval) (m : Int) (σ : State) :
    G.margin (q, m) * distance q.top (q.form.eval σ) ≤
      G.scale * q.fine σ + 2 * (q.priced m).eval σ := by
  have step := fine_step q.square (Int.le_refl 0) (distance_nonneg q.top (q.form.eval σ))
  have fined := Int.mul_le_mul_of_nonneg_left
    (Int.mul_le_mul_of_nonneg_left step (Int.natCast_nonneg q.weight)) (Int.natCast_nonneg G.scale)
  have near : -distance q.top (q.form.eval σ) ≤ (if 0 ≤ m then q.form else q.mirror.form).eval σ := by
    split <;> simp only [distance, Interval.eval_mirror] <;> omega
  have priced := Int.mul_le_mul_of_nonneg_left near (Int.natCast_nonneg m.natAbs)
  simp only [margin, Interval.priced, Form.eval_scale, Interval.fine, fine_zero] at *
  generalize (m.natAbs : Int) = size at *
  grind

theorem holds_of_gap {charges : List Charge} {rows : List (Interval × Int)} {row : Interval × Int}
    (best : ∀ τ, settled charges (rows.map (·.1)) σ ≤ settled charges (rows.map (·.1)) τ)
    (margins : ∀ p ∈ rows, 0 ≤ G.margin p) (mem : row ∈ rows)
    (wide : G.width charges rows < G.margin row) : row.1.Holds σ := by
  refine Classical.byContradiction fun broken => ?_
  have far : 1 ≤ distance row.1.top (row.1.form.eval σ) := by
    unfold distance; unfold Interval.Holds at broken; omega
  have one := Int.le_trans (Int.mul_le_mul_of_nonneg_left far (margins row mem))
    (G.margin_le row.1 row.2 σ)
  have all := le_sum (f := fun p : Interval × Int => G.scale * p.1.fine σ + 2 * (p.1.priced p.2).eval σ)
    (fun p hp => Int.le_trans (Int.mul_nonneg (margins p hp) (distance_nonneg ..))
      (G.margin_le p.1 p.2 σ)) mem
  rw [sum_add, sum_mul, sum_mul] at all
  have low := Form.least_le (((linearCharges charges).scale G.scale).sub
    (.total rows fun (q, m) => q.priced m)).tidy σ
  have linear := Int.mul_le_mul_of_nonneg_left (linearCharges_le (σ := σ) charges)
    (Int.natCast_nonneg G.scale)
  have known := Int.mul_le_mul_of_nonneg_left (best (Table.ofKeys G.known).has)
    (Int.natCast_nonneg G.scale)
  rw [settled, fines, sum_map, Int.mul_add, Int.mul_left_comm] at known
  simp only [Form.eval_tidy, Form.eval_sub, Form.eval_scale, Form.eval_total] at low
  simp only [Gap.width] at wide
  omega

end QDL.Choices
