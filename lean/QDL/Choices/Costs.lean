import QDL.Choices.Slack

/-! Costs and charges as forms, and when one scale keeps the order of the priorities. -/

namespace QDL.Choices

/-- The literal with its atom replaced by a literal. -/
def Literal.under (l : Literal) (image : Nat → Literal) : Literal :=
  if l.negated then (image l.atom).not else image l.atom

/-- The cost on one scale, given a literal for each atom. -/
def costForm (atom : Nat → Literal) : List Int → List (List (Int × Literal)) → Form
  | scale :: scales, level :: levels =>
    (Form.total level fun (weight, l) => (Form.lit (l.under atom)).scale (scale * weight)).add
      (costForm atom scales levels)
  | _, _ => .const 0

/-- After each priority, the rest of the cost varies by less than that priority's scale. `lows`
has the least that each rest can be. -/
def orderGoals (atom : Nat → Literal) :
    List Int → List (List (Int × Literal)) → List Int → List Form
  | scale :: scales, _ :: levels, low :: lows =>
    let rest := (costForm atom scales levels).sub (.const low)
    rest :: (Form.const (scale - 1)).sub rest :: orderGoals atom scales levels lows
  | _, [], _ => []
  | _, _, _ => [.const (-1)]

/-- The charges as a form, given for each a literal that holds when it is paid. -/
def chargeForm (paid : List (Charge × Literal)) : Form :=
  .total paid fun (c, l) => (Form.lit l).scale c.weight

def chargeGoals (spin : Nat → Literal) (paid : List (Charge × Literal)) : List Form :=
  paid.flatMap fun (c, l) =>
    let fails := Form.clause [(c.first.under spin).not, (c.second.under spin).not]
    [fails.not.given l, fails.given l.not]

/-- The two ends of each interval, given a literal for each spin. -/
def intervalForms (spin : Nat → Literal) (intervals : List Interval) : List Form :=
  intervals.flatMap fun q =>
    let form := q.form.subst (.lit <| spin ·)
    [form, (Form.const q.top).sub form]

variable {v σ : Nat → Bool} {image : Nat → Literal}

theorem Literal.holds_under (h : ∀ a, (image a).holds v = σ a) (l : Literal) :
    (l.under image).holds v = l.holds σ := by
  unfold under
  split <;> simp only [holds_not, h] <;> simp_all [holds]

theorem intervalForms_iff (h : ∀ a, (image a).holds v = σ a) (intervals : List Interval) :
    (∀ f ∈ intervalForms image intervals, 0 ≤ f.eval v) ↔ ∀ q ∈ intervals, q.Holds σ := by
  have (f : Form) := f.eval_subst (image := (.lit <| image ·)) (v := v) (w := σ) (by simp [h])
  simp only [intervalForms, List.forall_mem_flatMap]
  simp [this, Interval.Holds]

theorem eval_chargeForm (h : ∀ a, (image a).holds v = σ a) {paid : List (Charge × Literal)}
    (goals : ∀ f ∈ chargeGoals image paid, 0 ≤ f.eval v) :
    (chargeForm paid).eval v = charged (paid.map (·.1)) σ := by
  simp only [chargeForm, Form.eval_total, charged, sum_map]
  refine sum_congr fun (c, l) mem => ?_
  have goals := List.forall_mem_flatMap.mp goals _ mem
  have fails := Form.clause_iff (v := v) [(c.first.under image).not, (c.second.under image).not]
  simp [Literal.holds_under h, -Form.clause_iff] at goals fails
  have : l.holds v = (c.first.holds σ && c.second.holds σ) := by grind
  simp [this]

def scaled (scales cost : List Int) : Int := (List.zipWith (· * ·) scales cost).sum

def levelCost (I : Nat → Bool) (level : List (Int × Literal)) : Int :=
  sum level fun (weight, l) => if l.holds I then weight else 0

theorem eval_costForm (h : ∀ a, (image a).holds v = σ a) (scales levels) :
    (costForm image scales levels).eval v = scaled scales (levels.map (levelCost σ)) := by
  induction levels generalizing scales with
  | nil => simp [costForm, scaled]
  | cons level levels ih =>
    cases scales with
    | nil => simp [costForm, scaled]
    | cons scale scales =>
      simp [costForm, ih, scaled, levelCost, ← sum_mul, Literal.holds_under h]
      exact sum_congr (by grind [bit])

theorem scaled_lt {w τ : Nat → Bool} (hσ : ∀ a, (image a).holds v = σ a)
    (hτ : ∀ a, (image a).holds w = τ a) {scales levels lows}
    (goals : ∀ f ∈ orderGoals image scales levels lows, 0 ≤ f.eval v ∧ 0 ≤ f.eval w)
    (less : levels.map (levelCost σ) < levels.map (levelCost τ)) :
    scaled scales (levels.map (levelCost σ)) < scaled scales (levels.map (levelCost τ)) := by
  fun_induction orderGoals image scales levels lows with
  | case1 scale scales level levels low lows rest ih =>
    simp only [List.forall_mem_cons, rest, Form.eval_sub, Form.eval_const, eval_costForm hσ,
      eval_costForm hτ] at goals
    simp only [List.map_cons, List.cons_lt_cons_iff] at less
    have cons (c cs) : scaled (scale :: scales) (c :: cs) = scale * c + scaled scales cs := rfl
    simp only [List.map_cons, cons]
    rcases less with less | ⟨same, less⟩
    · have := Int.mul_le_mul_of_nonneg_left (Int.add_one_le_of_lt less) (c := scale) (by omega)
      rw [Int.mul_add] at this
      omega
    · have := ih goals.2.2 less
      rw [same]; omega
  | case2 => simp at less
  | case3 => simp at goals

end QDL.Choices
