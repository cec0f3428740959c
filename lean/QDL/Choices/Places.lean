import QDL.Choices.Nodes
import QDL.Choices.Table

/-! Places: ranks that are renumbered within a set of atoms, so that they fit in fewer digits.

The proof from a stable model to its state has no unfounded atoms, and gives their bits this
meaning instead. -/

namespace QDL.Choices

structure Places where
  members : List Nat
  /-- How many digits a place has. -/
  width : Nat
  /-- The members whose places are compared. -/
  pairs : List (Nat × Nat)

namespace Places

variable (p : Places) (rank : Nat → Nat) (node : Nat → Literal)

/-- How many members have a lower rank. -/
def place (a : Nat) : Nat := p.members.countP (rank · < rank a)

/-- The even bits are the digits of places. The odd ones compare the ranks of the pairs. -/
def value (n : Nat) : Bool :=
  if n % 2 = 0 then (p.place rank (n / 2 / p.width)).testBit (n / 2 % p.width)
  else p.pairs[n / 2]?.any fun (b, a) => rank b < rank a

def form (a : Nat) : Form :=
  .total (List.range p.width) fun k => (Form.lit (node (2 * (p.width * a + k)))).scale (2 ^ k)

/-- Two facts for each pair: a lower rank sets its bit, and its bit means a lower place. -/
def facts (rankWidth : Nat) : List Form :=
  let members := Table.ofKeys p.members
  if p.members.length ≤ 2 ^ p.width ∧ p.pairs.all fun (b, a) => members.has b && members.has a then
    p.pairs.zipIdx.flatMap fun ((b, a), i) =>
      [(Node.earlier rankWidth b a).not.given (node (2 * i + 1)).not,
       ((p.form node b).sub (p.form node a)).not.given (node (2 * i + 1))]
  else []

variable {p rank node} {v : Nat → Bool}

theorem countP_lt {xs : List Nat} {f g : Nat → Bool} (weaker : ∀ x, f x → g x) {b : Nat}
    (mem : b ∈ xs) (outside : f b = false) (inside : g b) : xs.countP f < xs.countP g := by
  induction xs with
  | nil => simp at mem
  | cons x xs ih =>
    have : xs.countP f ≤ xs.countP g := List.countP_mono_left fun x _ => weaker x
    have := weaker x
    simp only [List.countP_cons]
    grind

theorem eval_form (bits : ∀ n, (node n).holds v = p.value rank n)
    (few : p.members.length ≤ 2 ^ p.width) {a : Nat} (mem : a ∈ p.members) :
    (p.form node a).eval v = p.place rank a := by
  have small : p.place rank a < p.members.countP fun _ => true :=
    countP_lt (by simp) mem (by simp) rfl
  rw [List.countP_true] at small
  rw [← Nat.mod_eq_of_lt (Nat.lt_of_lt_of_le small few), ← sum_digits, form, Form.eval_total]
  refine sum_congr fun k hk => ?_
  have hk : k < p.width := List.mem_range.mp hk
  simp [bits, value, Nat.mod_eq_of_lt hk, Nat.mul_add_div (Nat.zero_lt_of_lt hk),
    Nat.div_eq_of_lt hk]

theorem facts_hold {w : World} {width : Nat} (fits : w.Fits width v)
    (bits : ∀ n, (node n).holds v = p.value w.rank n) : ∀ f ∈ p.facts node width, 0 ≤ f.eval v := by
  simp only [facts]
  split
  next checked =>
    refine List.forall_mem_flatMap.mpr fun ((b, a), i) h => ?_
    have h := List.mem_zipIdx_iff_getElem?.mp h
    have members := List.all_eq_true.mp checked.2 (b, a) (List.mem_of_getElem? h)
    simp only [Table.has_ofKeys, Bool.and_eq_true, List.contains_iff_mem] at members
    have lower : (node (2 * i + 1)).holds v = decide (w.rank b < w.rank a) := by
      simp [bits, value, show (2 * i + 1) / 2 = i by omega, h]
    have earlier := fits.earlier_iff b a
    have placed (less : w.rank b < w.rank a) : p.place w.rank b < p.place w.rank a :=
      countP_lt (by simp; omega) members.1 (by simp) (by simpa)
    simp [lower, eval_form bits checked.1 members.1, eval_form bits checked.1 members.2]
    omega
  next => simp

/-- The sets take the bits in turn. -/
def allValues (sets : List Places) (rank : Nat → Nat) (n : Nat) : Bool :=
  sets[n % sets.length]?.any (·.value rank (n / sets.length))

def allFacts (sets : List Places) (rankWidth : Nat) : List Form :=
  sets.zipIdx.flatMap fun (p, i) => p.facts (fun n => Node.unfounded (sets.length * n + i)) rankWidth

theorem allFacts_hold {sets : List Places} {w : World} {width : Nat} (fits : w.Fits width v)
    (meant : w.unfounded = allValues sets w.rank) : ∀ f ∈ allFacts sets width, 0 ≤ f.eval v := by
  refine List.forall_mem_flatMap.mpr fun (p, i) h => facts_hold fits fun n => ?_
  have h := List.mem_zipIdx_iff_getElem?.mp h
  have hi : i < sets.length := by grind
  simp only [fits.unfounded, meant, allValues, Nat.mul_add_mod, Nat.mod_eq_of_lt hi, h,
    Nat.mul_add_div (Nat.zero_lt_of_lt hi), Nat.div_eq_of_lt hi, Option.any_some, Nat.add_zero]

end Places
end QDL.Choices
