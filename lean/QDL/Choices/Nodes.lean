import QDL.Choices.Form

/-! The bits that a proof speaks of. There are five kinds, told apart by their remainder. -/

namespace QDL.Choices

namespace Node

/-- An atom of the program that is assumed stable. -/
def atom (a : Nat) : Literal := ⟨5 * a, false⟩

/-- Binary digit `k` of that atom's rank. -/
def digit (width a k : Nat) : Literal := ⟨5 * (width * a + k) + 1, false⟩

/-- A bit that the hints define. -/
def gate (k : Nat) : Literal := ⟨5 * k + 2, false⟩

/-- An atom of the program to be shown stable is true, and its reduct does not derive it. -/
def unfounded (a : Nat) : Literal := ⟨5 * a + 3, false⟩

def spin (i : Nat) : Literal := ⟨5 * i + 4, false⟩

def rank (width a : Nat) : Form :=
  .total (List.range width) fun k => (Form.lit (digit width a k)).scale (2 ^ k)

/-- Holds exactly when `b` has a lower rank than `a`. -/
def earlier (width b a : Nat) : Form := ((rank width b).sub (rank width a)).not

end Node

/-- What the bits stand for. -/
structure World where
  atom : Nat → Bool
  rank : Nat → Nat
  unfounded : Nat → Bool
  spin : Nat → Bool

/-- Two facts for each gate, which is true exactly when its form holds. -/
def gateFacts (gates : List Form) : List Form :=
  gates.zipIdx.flatMap fun (f, k) => [f.given (Node.gate k), f.not.given (Node.gate k).not]

/-- No gate reads itself or a later one. -/
def gatesOrdered (gates : List Form) : Bool :=
  gates.zipIdx.all fun (f, k) => f.terms.all fun t => t.2 % 5 != 2 || t.2 / 5 < k

structure World.Fits (w : World) (width : Nat) (v : Nat → Bool) : Prop where
  atom : ∀ a, (Node.atom a).holds v = w.atom a
  rank : ∀ a, (Node.rank width a).eval v = w.rank a
  unfounded : ∀ a, (Node.unfounded a).holds v = w.unfounded a
  spin : ∀ i, (Node.spin i).holds v = w.spin i

theorem exists_gates {gates : List Form} (ordered : gatesOrdered gates) (base : Nat → Bool) :
    ∃ v : Nat → Bool, (∀ n, n % 5 ≠ 2 → v n = base n) ∧ ∀ f ∈ gateFacts gates, 0 ≤ f.eval v := by
  have (m : Nat) : ∃ v : Nat → Bool, (∀ n, n % 5 ≠ 2 → v n = base n) ∧
      ∀ k < m, ∀ f, gates[k]? = some f → v (5 * k + 2) = decide (0 ≤ f.eval v) := by
    induction m with
    | zero => exact ⟨base, by simp⟩
    | succ m ih =>
      obtain ⟨v, same, defined⟩ := ih
      let next n := if n = 5 * m + 2 then gates[m]?.any (0 ≤ ·.eval v) else v n
      refine ⟨next, by grind, fun k hk f hf => ?_⟩
      have reads := List.all_eq_true.mp ordered (f, k) (List.mem_zipIdx_iff_getElem?.mpr hf)
      rw [Form.eval_congr (v := next) (w := v) fun t ht => by
        have := List.all_eq_true.mp reads t ht
        grind]
      by_cases last : k = m
      · subst last; simp [next, hf]
      · exact (if_neg (by omega)).trans (defined k (by omega) f hf)
  obtain ⟨v, same, defined⟩ := this gates.length
  refine ⟨v, same, List.forall_mem_flatMap.mpr fun (f, k) h => ?_⟩
  have h := List.mem_zipIdx_iff_getElem?.mp h
  have := defined k (by grind) f h
  simp [Node.gate, this]
  omega

theorem sum_digits (n width : Nat) :
    sum (List.range width) (fun k => 2 ^ k * bit (n.testBit k)) = (n % 2 ^ width : Nat) := by
  induction width with
  | zero => simp [Nat.mod_one]
  | succ k ih =>
    rw [List.range_succ, sum_append, ih, Nat.mod_pow_succ, ← Nat.toNat_testBit]
    cases h : n.testBit k <;> simp [bit, h]

/-- Some values of the bits describe the world, and give every gate its meaning. -/
theorem World.exists_bits (w : World) {width : Nat} {gates : List Form}
    (small : ∀ a, w.rank a < 2 ^ width) (ordered : gatesOrdered gates) :
    ∃ v, w.Fits width v ∧ ∀ f ∈ gateFacts gates, 0 ≤ f.eval v := by
  obtain ⟨v, same, facts⟩ := exists_gates ordered fun n =>
    if n % 5 = 0 then w.atom (n / 5)
    else if n % 5 = 1 then (w.rank (n / 5 / width)).testBit (n / 5 % width)
    else if n % 5 = 3 then w.unfounded (n / 5) else w.spin (n / 5)
  have place (a r : Nat) (h : r < 5) : (5 * a + r) / 5 = a := by omega
  refine ⟨v, ⟨?_, fun a => ?_, ?_, ?_⟩, facts⟩
  · simp [Node.atom, same]
  · rw [← Nat.mod_eq_of_lt (small a), ← sum_digits, Node.rank, Form.eval_total]
    refine sum_congr fun k hk => ?_
    have hk : k < width := List.mem_range.mp hk
    simp [Node.digit, same, place, Nat.mod_eq_of_lt hk, Nat.mul_add_div (Nat.zero_lt_of_lt hk),
      Nat.div_eq_of_lt hk]
  · simp [Node.unfounded, same, place]
  · simp [Node.spin, same, place]

theorem World.Fits.earlier_iff {w : World} {width : Nat} {v : Nat → Bool} (fits : w.Fits width v)
    (b a : Nat) : 0 ≤ (Node.earlier width b a).eval v ↔ w.rank b < w.rank a := by
  simp [Node.earlier, fits.rank]
  omega

end QDL.Choices
