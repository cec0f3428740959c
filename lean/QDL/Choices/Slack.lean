import QDL.Choices.Expand

/-! Rows without their slack. At its best, the slack leaves a row the penalty of its distance
from an interval. -/

namespace QDL.Choices

/-- `0 ≤ form ≤ top`, on the spins that are not slack. -/
structure Interval where
  form : Form
  top : Int
  square : Bool
  weight : Nat

def distance (top v : Int) : Int := max 0 (max (-v) (v - top))

/-- Twice the penalty at a distance. -/
def fine (square : Bool) (d : Int) : Int := penalty square (-d)

def Interval.fine (q : Interval) (σ : State) : Int :=
  q.weight * Choices.fine q.square (distance q.top (q.form.eval σ))

def Interval.Holds (q : Interval) (σ : State) : Prop := 0 ≤ q.form.eval σ ∧ q.form.eval σ ≤ q.top

def fines (intervals : List Interval) (σ : State) : Int := sum intervals (·.fine σ)

def window (square : Bool) : Int := if square then 0 else 1

/-- The terms on slack, which is every spin from `base` on. -/
def Row.slack (r : Row) (base : Nat) : List (Int × Nat) := r.terms.filter (base ≤ ·.2)

def Row.interval (r : Row) (base : Nat) : Interval where
  form := ⟨r.terms.filter (·.2 < base), r.constant⟩
  top := window r.square - sum (r.slack base) (·.1)
  square := r.square
  weight := r.weight

/-- Each step widens the interval `0..top` without leaving a hole. -/
def covers (top : Int) : List (Int × Nat) → Bool
  | [] => true
  | t :: ts => t.1 ≤ 0 && -t.1 ≤ top + 1 && covers (top - t.1) ts

/-- Every row has a weight, and slack of its own that leaves no hole. -/
def slackIsSound (rows : List Row) (base : Nat) : Bool :=
  let spins := rows.flatMap fun r => (r.slack base).map (·.2)
  spins = List.range' base spins.length &&
    rows.all fun r => 0 < r.weight && covers (window r.square) (r.slack base)

theorem fine_step (square : Bool) {d e : Int} (h : 0 ≤ d) (more : d ≤ e) :
    fine square d + 2 * (e - d) ≤ fine square e := by
  by_cases same : d = e
  · simp [same]
  have := Int.mul_nonneg (a := e - d) (b := e + d - 1) (by omega) (by omega)
  cases square <;> simp only [fine, penalty] <;> grind

@[simp] theorem fine_zero (square : Bool) : fine square 0 = 0 := by cases square <;> rfl

theorem fine_mono (square : Bool) {d e : Int} (h : 0 ≤ d) (more : d ≤ e) :
    fine square d ≤ fine square e := by
  have := fine_step square h more; omega

theorem distance_nonneg (top v : Int) : 0 ≤ distance top v := by unfold distance; omega

theorem Interval.fine_nonneg (q : Interval) (σ : State) : 0 ≤ q.fine σ :=
  Int.mul_nonneg (by omega) (by simpa using fine_mono q.square (Int.le_refl 0) (distance_nonneg ..))

theorem Interval.fine_of_holds {q : Interval} {σ : State} (h : q.Holds σ) : q.fine σ = 0 := by
  have : distance q.top (q.form.eval σ) = 0 := by unfold distance; unfold Holds at h; omega
  simp [Interval.fine, this]

theorem penalty_eq_fine (square : Bool) (v : Int) :
    penalty square v = fine square (distance (window square) v) := by
  have : distance (window square) v = -v ∨ distance (window square) v = v - window square := by
    cases square <;> simp [distance, window] <;> omega
  rcases this with h | h <;> rw [h] <;> cases square <;> simp [fine, penalty, window] <;> grind

variable {σ : State} {base : Nat} {rows : List Row}

def taken (slack : List (Int × Nat)) (σ : State) : Int := sum slack fun t => t.1 * bit (σ t.2)

theorem Row.value_eq (r : Row) (base : Nat) (σ : State) :
    r.value σ = (r.interval base).form.eval σ + taken (r.slack base) σ := by
  simp only [← Row.eval_form, Row.form, Form.eval, Row.interval, Row.slack, taken, sum_filter,
    Int.add_assoc, ← sum_add]
  exact congrArg _ (sum_congr (by grind))

theorem taken_bounds {slack : List (Int × Nat)} {top : Int} (h : covers top slack) (σ : State) :
    sum slack (·.1) ≤ taken slack σ ∧ taken slack σ ≤ 0 := by
  induction slack generalizing top with
  | nil => simp [taken]
  | cons t ts ih =>
    simp only [covers, Bool.and_eq_true, decide_eq_true_eq] at h
    have := ih h.2
    rw [taken, sum_cons, sum_cons, ← taken]
    cases σ t.2 <;> simp [bit] <;> omega

theorem Row.interval_congr (r : Row) {τ : State} (h : ∀ i < base, τ i = σ i) :
    (r.interval base).form.eval τ = (r.interval base).form.eval σ :=
  Form.eval_congr fun t ht => h _ (by simpa using (List.mem_filter.mp ht).2)

/-- Slack can bring any value as near to `0..top` as it is to the widened interval. -/
theorem exists_slack {slack : List (Int × Nat)} {top : Int} (h : covers top slack) (wide : 0 ≤ top)
    (distinct : (slack.map (·.2)).Nodup) (v : Int) (σ : State) :
    ∃ τ : State, (∀ i ∉ slack.map (·.2), τ i = σ i) ∧
      distance top (v + taken slack τ) = distance (top - sum slack (·.1)) v := by
  induction slack generalizing top with
  | nil => exact ⟨σ, by simp [taken]⟩
  | cons t ts ih =>
    simp only [covers, Bool.and_eq_true, decide_eq_true_eq] at h
    rw [List.map_cons, List.nodup_cons] at distinct
    obtain ⟨τ, same, near⟩ := ih h.2 (by omega) distinct.2
    let next i := if i = t.2 then decide (top < v + taken ts τ) else τ i
    have : taken ts next = taken ts τ := sum_congr fun u hu => by
      have : u.2 ≠ t.2 := fun eq => distinct.1 (eq ▸ List.mem_map_of_mem hu)
      simp [next, this]
    refine ⟨next, by grind, ?_⟩
    rw [sum_cons, ← Int.sub_sub, ← near, taken, sum_cons, ← taken, this]
    by_cases up : top < v + taken ts τ <;> simp [next, up, bit, distance] <;> omega

theorem row_of_slackIsSound (h : slackIsSound rows base) {r : Row} (hr : r ∈ rows) :
    0 < r.weight ∧ covers (window r.square) (r.slack base) := by
  simp only [slackIsSound, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq] at h
  exact h.2 r hr

theorem fines_le_penalties (h : slackIsSound rows base) (σ : State) :
    fines (rows.map (·.interval base)) σ ≤ penalties rows σ := by
  rw [fines, sum_map]
  refine sum_le fun r hr => Int.mul_le_mul_of_nonneg_left ?_ (Int.natCast_nonneg _)
  have := taken_bounds (row_of_slackIsSound h hr).2 σ
  rw [penalty_eq_fine, r.value_eq base]
  refine fine_mono _ (distance_nonneg ..) ?_
  simp only [distance, Row.interval]
  omega

theorem exists_best_slack (h : slackIsSound rows base) (σ : State) :
    ∃ τ : State, (∀ i < base, τ i = σ i) ∧
      penalties rows τ = fines (rows.map (·.interval base)) σ := by
  have covered := fun r hr => (row_of_slackIsSound h (r := r) hr).2
  have distinct : (rows.flatMap fun r => (r.slack base).map (·.2)).Nodup := by
    simp only [slackIsSound, Bool.and_eq_true, decide_eq_true_eq] at h
    exact h.1 ▸ List.nodup_range'
  clear h
  induction rows with
  | nil => exact ⟨σ, by simp [penalties, fines]⟩
  | cons r rs ih =>
    rw [List.flatMap_cons, List.nodup_append] at distinct
    obtain ⟨τ, same, best⟩ := ih (by grind) distinct.2.1
    obtain ⟨next, kept, near⟩ := exists_slack (covered r (by simp)) (by grind [window]) distinct.1
      ((r.interval base).form.eval σ) τ
    have low : ∀ i < base, next i = τ i := fun i hi => kept i (by grind [Row.slack])
    have rest : penalties rs next = penalties rs τ := sum_congr fun q hq => by
      have : taken (q.slack base) next = taken (q.slack base) τ := sum_congr fun t ht => by
        rw [kept _ fun mem => distinct.2.2 _ mem _
          (List.mem_flatMap.mpr ⟨q, hq, List.mem_map_of_mem ht⟩) rfl]
      rw [q.value_eq base, q.value_eq base τ, q.interval_congr low, this]
    refine ⟨next, by grind, ?_⟩
    rw [penalties, sum_cons, ← penalties, rest, best, penalty_eq_fine, r.value_eq base,
      r.interval_congr low, r.interval_congr same, near]
    rfl

theorem penalty_nonneg (square : Bool) (v : Int) : 0 ≤ penalty square v := by
  simpa [penalty_eq_fine] using fine_mono square (Int.le_refl 0) (distance_nonneg _ v)

theorem Row.holds_of_penalty (h : slackIsSound rows base) {r : Row} (hr : r ∈ rows)
    (zero : penalty r.square (r.value σ) = 0) : (r.interval base).Holds σ := by
  have := taken_bounds (row_of_slackIsSound h hr).2 σ
  have value := r.value_eq base σ
  have top : (r.interval base).top = window r.square - sum (r.slack base) (·.1) := rfl
  have step := fine_step r.square (Int.le_refl 0) (distance_nonneg (window r.square) (r.value σ))
  rw [← penalty_eq_fine, zero, fine_zero] at step
  unfold distance at step
  unfold Interval.Holds
  omega

theorem Model.feasible_iff {M : Model} (h : slackIsSound M.rows base) :
    M.Feasible σ ↔ penalties M.rows σ = 0 := by
  refine ⟨fun feasible => ?_, fun zero r hr => ?_⟩
  · rw [penalties, sum_congr (g := fun _ => 0), sum_zero]
    intro r hr
    rcases feasible r hr with eq | ⟨square, eq⟩ <;> simp [penalty, *]
  · have one := le_sum (f := fun (r : Row) => r.weight * penalty r.square (r.value σ))
      (fun r _ => Int.mul_nonneg (by omega) (penalty_nonneg ..)) hr
    rw [← penalties, zero, penalty_eq_fine] at one
    have weight := (row_of_slackIsSound h hr).1
    have step := fine_step r.square (Int.le_refl 0) (distance_nonneg (window r.square) (r.value σ))
    have : ¬0 < fine r.square (distance (window r.square) (r.value σ)) := fun pos =>
      absurd (Int.mul_pos (a := r.weight) (by omega) pos) (by omega)
    have : distance (window r.square) (r.value σ) ≤ 0 := by rw [fine_zero] at step; omega
    grind [distance, window]

theorem Model.Feasible.holds {M : Model} (feasible : M.Feasible σ) (h : slackIsSound M.rows base)
    {r : Row} (hr : r ∈ M.rows) : (r.interval base).Holds σ := by
  refine Row.holds_of_penalty h hr ?_
  rcases feasible r hr with eq | ⟨square, eq⟩ <;> simp [penalty, *]

end QDL.Choices
