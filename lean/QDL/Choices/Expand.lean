import QDL.Choices.Form
import QDL.Spec.Choices.Certified

/-! The coefficients, compared with the expansion of the rows' penalties and the costs. -/

namespace QDL.Choices

/-- A weight that is paid when two literals of spins hold. They may be the same. -/
structure Charge where
  weight : Nat
  first : Literal
  second : Literal

def charged (charges : List Charge) (σ : State) : Int :=
  sum charges fun c => c.weight * bit (c.first.holds σ && c.second.holds σ)

/-- Twice the penalty of a row of weight 1, at the value `v`. -/
def penalty (square : Bool) (v : Int) : Int := if square then 2 * (v * v) else v * (v - 1)

def penalties (rows : List Row) (σ : State) : Int :=
  sum rows fun r => r.weight * penalty r.square (r.value σ)

def Row.form (r : Row) : Form := ⟨r.terms, r.constant⟩

theorem Row.eval_form (r : Row) (σ : State) : r.form.eval σ = r.value σ :=
  congrArg (r.constant + ·) <| sum_congr (by grind [bit])

/-- Factor 0 is the number 1, and factor `i + 1` is spin `i`. -/
def factor (σ : State) : Nat → Int
  | 0 => 1
  | i + 1 => spin (σ i)

/-- Twice a form over bits, as a combination of factors. -/
def Form.doubled (f : Form) : List (Int × Nat) :=
  (2 * f.constant + sum f.terms (·.1), 0) :: f.terms.map fun t => (t.1, t.2 + 1)

abbrev Monomial := Int × Nat × Nat

def monomial (c : Int) (i j : Nat) : Monomial :=
  if i = j then (c, 0, 0) else if i < j then (c, i, j) else (c, j, i)

def Monomial.value (σ : State) (t : Monomial) : Int := t.1 * (factor σ t.2.1 * factor σ t.2.2)

/-- `4 k f g`. -/
def product (k : Int) (f g : Form) : List Monomial :=
  let right := g.doubled
  f.doubled.flatMap fun s => right.map fun t => monomial (k * s.1 * t.1) s.2 t.2

/-- Eight times the floor, the charges and the penalties, less eight times the energy. -/
def Model.discrepancy (M : Model) (floor : Int) (charges : List Charge) : List Monomial :=
  (8 * floor - 2 * M.offset, 0, 0) ::
    (M.ising.fields.map (fun (i, h) => monomial (-2 * h) 0 (i + 1)) ++
    (M.ising.couplings.map (fun (i, j, J) => monomial (-2 * J) (i + 1) (j + 1)) ++
    (charges.flatMap (fun c => product (2 * c.weight) (.lit c.first) (.lit c.second)) ++
    M.rows.flatMap fun r =>
      if r.square then product (2 * r.weight) r.form r.form
      else product r.weight r.form (r.form.add (.const (-1))))))

def Model.expands (M : Model) (floor : Int) (charges : List Charge) : Bool :=
  (collect (fun (i, j) => 1000003 * i + j) (M.discrepancy floor charges)).isEmpty

variable {σ : State}

theorem value_monomial (c : Int) (i j : Nat) :
    (monomial c i j).value σ = c * (factor σ i * factor σ j) := by
  have : factor σ i * factor σ i = 1 := by
    cases i with
    | zero => rfl
    | succ i => cases h : σ i <;> simp [factor, spin, h]
  have : factor σ 0 = 1 := rfl
  grind [monomial, Monomial.value]

theorem sum_doubled (f : Form) : sum f.doubled (fun t => t.1 * factor σ t.2) = 2 * f.eval σ := by
  have : sum f.terms (fun t => t.1 + t.1 * spin (σ t.2)) =
      sum f.terms fun t => 2 * (t.1 * bit (σ t.2)) :=
    sum_congr fun t _ => by cases σ t.2 <;> simp [spin, bit] <;> omega
  rw [sum_add, sum_mul] at this
  simp only [Form.doubled, sum_cons, sum_map, Form.eval]
  change _ * 1 + sum f.terms (fun t => t.1 * spin (σ t.2)) = _
  grind

theorem sum_product (k : Int) (f g : Form) :
    sum (product k f g) (Monomial.value σ) = 4 * (k * (f.eval σ * g.eval σ)) := by
  simp only [product, sum_flatMap, sum_map, value_monomial]
  rw [sum_congr (g := fun s => (k * (2 * g.eval σ)) * (s.1 * factor σ s.2)), sum_mul, sum_doubled]
  · grind
  · intro s _
    rw [sum_congr (g := fun t => (k * s.1 * factor σ s.2) * (t.1 * factor σ t.2)) (by grind),
      sum_mul, sum_doubled]
    grind

theorem total_eq_sum {α : Type} (f : α → Int) (xs : List α) : total f xs = sum xs f := by
  induction xs <;> simp [total, *]

theorem Model.value_discrepancy (M : Model) (floor : Int) (charges : List Charge) (σ : State) :
    sum (M.discrepancy floor charges) (Monomial.value σ) =
      8 * (floor + charged charges σ) + 4 * penalties M.rows σ - 2 * M.energy σ := by
  simp only [Model.discrepancy, sum_cons, sum_append, sum_map, sum_flatMap, value_monomial]
  rw [sum_congr (xs := M.ising.fields) (g := fun t => -2 * (t.2 * spin (σ t.1))) (by grind [factor]),
    sum_congr (xs := M.ising.couplings)
      (g := fun t => -2 * (t.2.2 * (spin (σ t.1) * spin (σ t.2.1)))) (by grind [factor]),
    sum_congr (xs := charges)
      (g := fun c => 8 * (c.weight * bit (c.first.holds σ && c.second.holds σ)))
      (by grind [sum_product, Form.eval_lit, bit]),
    sum_congr (xs := M.rows) (g := fun r => 4 * (r.weight * penalty r.square (r.value σ)))
      (fun r _ => by cases r.square <;> simp [sum_product, Row.eval_form, penalty] <;> grind)]
  simp only [sum_mul, Monomial.value, factor]
  simp only [Model.energy, Ising.energy, total_eq_sum, charged, penalties]
  grind

theorem Model.energy_eq {M : Model} {floor : Int} {charges : List Charge}
    (h : M.expands floor charges) (σ : State) :
    M.energy σ = 4 * (floor + charged charges σ) + 2 * penalties M.rows σ := by
  have zero := sum_collect (fun (i, j) => 1000003 * i + j) (M.discrepancy floor charges)
    fun key => factor σ key.1 * factor σ key.2
  rw [List.isEmpty_iff.mp h] at zero
  change 0 = sum _ (Monomial.value σ) at zero
  rw [M.value_discrepancy] at zero
  omega

end QDL.Choices
