import QDL.Choices.Refute
import QDL.Choices.Slack

/-! Low weights from local minima. Take some weight off a few rows, and of the states that then have
the least energy, take one with the fewest true spins. No flip improves it, which is a linear fact.
If those facts imply the rows, then under the full weights every ground state keeps them. -/

namespace QDL.Choices

structure LocalMinimum where
  /-- For each row, the weight to take off. -/
  spare : List Nat := []
  /-- The spins whose flips give facts: two each, from number 1 on. -/
  spins : List Nat := []
  /-- Further facts, each with its proof. -/
  lemmas : List (Form × Proof) := []
  /-- A proof of both ends of each row that has weight to spare. -/
  proofs : List Proof := []

def factorForm : Nat → Form
  | 0 => .const 1
  | i + 1 => ⟨[(2, i)], -1⟩

/-- For each factor, the terms that it is multiplied by. -/
def cofactors (terms : List Monomial) : Table (List (Int × Nat)) :=
  .group <| terms.flatMap fun (c, i, j) => if i = j then [] else [(i, c, j), (j, c, i)]

/-- Half of what the terms gain if spin `k` turns from false to true. -/
def localField (table : Table (List (Int × Nat))) (k : Nat) : Form :=
  .total (table.all (k + 1)) fun (c, j) => (factorForm j).scale c

def flipFacts (table : Table (List (Int × Nat))) (k : Nat) : List Form :=
  let field := localField table k
  [(field.add (.const (-1))).given ⟨k, false⟩, (field.scale (-1)).given ⟨k, true⟩]

/-- The goals follow from the lemmas, which are numbered from `next` on. -/
def followFrom (goals : List Form) (proofs : List Proof) : List (Form × Proof) → Nat → Facts → Bool
  | [], _, facts => provesAll facts goals proofs
  | (f, proof) :: rest, next, facts =>
    proves facts f proof && followFrom goals proofs rest (next + 1) (facts.set next f)

/-- The rows that have weight to spare, at that weight. -/
def LocalMinimum.rows (L : LocalMinimum) (M : Model) : List Row :=
  ((M.rows.zip L.spare).filter (0 < ·.2)).map fun (r, spare) => { r with weight := spare }

def LocalMinimum.keeps (L : LocalMinimum) (M : Model) : Bool :=
  let rows := L.rows M
  rows.isEmpty ||
    let table := cofactors ({ M with rows }.discrepancy 0 [])
    let facts := Form.const 0 :: L.spins.flatMap (flipFacts table)
    followFrom (rows.flatMap fun r => [r.form, (Form.const (window r.square)).sub r.form]) L.proofs
      L.lemmas facts.length (.ofList facts)

variable {σ : State}

theorem followFrom_sound {goals proofs lemmas next} {facts : Facts} (hold : facts.Hold σ)
    (h : followFrom goals proofs lemmas next facts) : ∀ goal ∈ goals, 0 ≤ goal.eval σ := by
  induction lemmas generalizing next facts with
  | nil => exact provesAll_sound hold h
  | cons head rest ih =>
    simp only [followFrom, Bool.and_eq_true] at h
    refine ih (fun key f => ?_) h.2
    have := proves_sound hold h.1
    have := hold key f
    rw [Table.get_set]
    grind

theorem exists_least {α : Type} (p : α → Prop) (f : α → Int) (low : Int) (bounded : ∀ x, low ≤ f x)
    (x : α) (hx : p x) : ∃ y, p y ∧ ∀ z, p z → f y ≤ f z := by
  induction h : (f x - low).toNat using Nat.strongRecOn generalizing x with
  | _ n ih =>
    by_cases least : ∀ z, p z → f x ≤ f z
    · exact ⟨x, hx, least⟩
    · obtain ⟨z, hz, less⟩ : ∃ z, p z ∧ f z < f x := by simpa using least
      exact ih _ (by have := bounded z; omega) z hz rfl

def withSpin (σ : State) (k : Nat) (b : Bool) : State := fun n => if n = k then b else σ n

theorem value_withSpin (terms : List Monomial) (k : Nat) (b : Bool) :
    sum terms (Monomial.value (withSpin σ k b)) = sum terms (Monomial.value σ) +
      (spin b - spin (σ k)) * (localField (cofactors terms) k).eval σ := by
  have eval (j : Nat) : (factorForm j).eval σ = factor σ j := by
    cases j with
    | zero => simp [factorForm, factor]
    | succ j => cases h : σ j <;> simp [factorForm, factor, Form.eval, bit, spin, h]
  have changed (j : Nat) : factor (withSpin σ k b) j = if j = k + 1 then spin b else factor σ j := by
    cases j <;> grind [factor, withSpin]
  have own : factor σ (k + 1) = spin (σ k) := rfl
  have square (a : Bool) : spin a * spin a = 1 := by cases a <;> rfl
  simp only [localField, cofactors, Table.all_group, Form.eval_total, Form.eval_scale, eval, sum_map,
    sum_filter, sum_flatMap]
  rw [← sum_mul, ← sum_add]
  refine sum_congr fun (c, i, j) _ => ?_
  simp only [Monomial.value, changed]
  by_cases same : i = j
  · by_cases hj : j = k + 1 <;> simp [same, hj, own, square]
  · by_cases hi : i = k + 1 <;> by_cases hj : j = k + 1 <;> simp only [if_neg same, sum_cons, sum_nil] <;>
      grind

/-- Some state maximises the terms and meets the facts of every flip. -/
theorem exists_flipFacts (terms : List Monomial) (spins : List Nat) : ∃ σ,
    (∀ τ, sum terms (Monomial.value τ) ≤ sum terms (Monomial.value σ)) ∧
      ∀ k ∈ spins, ∀ f ∈ flipFacts (cofactors terms) k, 0 ≤ f.eval σ := by
  have bounded (τ : State) : sum terms (Monomial.value τ) ≤ sum terms (·.1.natAbs) :=
    sum_le fun t _ => by
      have unit (j : Nat) : factor τ j = 1 ∨ factor τ j = -1 := by
        cases j with
        | zero => exact .inl rfl
        | succ j => cases h : τ j <;> simp [factor, spin, h]
      rcases unit t.2.1 with h | h <;> rcases unit t.2.2 with g | g <;>
        simp [Monomial.value, h, g] <;> omega
  obtain ⟨ρ, -, top⟩ := exists_least (fun _ => True) (fun τ => -sum terms (Monomial.value τ)) _
    (fun τ => Int.neg_le_neg (bounded τ)) (fun _ => false) trivial
  obtain ⟨σ, best, fewest⟩ := exists_least
    (fun σ => ∀ τ, sum terms (Monomial.value τ) ≤ sum terms (Monomial.value σ))
    (fun τ => sum spins fun n => bit (τ n)) 0 (fun τ => sum_nonneg (by grind [bit])) ρ
    (fun τ => Int.le_of_neg_le_neg (top τ trivial))
  refine ⟨σ, best, fun k mem => ?_⟩
  simp only [flipFacts, List.forall_mem_cons, Form.given_iff]
  refine ⟨fun on => ?_, fun off => ?_, by simp⟩
  · have on : σ k = true := by simpa using on
    have change := value_withSpin (σ := σ) terms k false
    refine Int.not_lt.mp fun flat => ?_
    simp [on, spin] at change flat
    have := fewest (withSpin σ k false) fun τ => by have := best τ; omega
    have fewer := sum_gap (f := fun n => bit (withSpin σ k false n)) (g := fun n => bit (σ n))
      (by grind [withSpin, bit]) mem
    have : bit (σ k) - bit (withSpin σ k false k) = 1 := by simp [withSpin, on, bit]
    omega
  · have off : σ k = false := by simpa [Literal.holds] using off
    have change := value_withSpin (σ := σ) terms k true
    have := best (withSpin σ k true)
    simp [off, spin] at change ⊢
    omega

theorem LocalMinimum.penalty_zero {L : LocalMinimum} {M : Model} (h : L.keeps M)
    (ground : ∀ τ, M.energy σ ≤ M.energy τ) {r : Row} {spare : Nat}
    (mem : (r, spare) ∈ M.rows.zip L.spare) (positive : 0 < spare) :
    penalty r.square (r.value σ) = 0 := by
  have mem : { r with weight := spare } ∈ L.rows M :=
    List.mem_map.mpr ⟨(r, spare), List.mem_filter.mpr ⟨mem, by simpa⟩, rfl⟩
  simp only [keeps, Bool.or_eq_true, List.isEmpty_iff, List.ne_nil_of_mem mem, false_or] at h
  obtain ⟨ρ, best, facts⟩ := exists_flipFacts ({ M with rows := L.rows M }.discrepancy 0 []) L.spins
  have goals := followFrom_sound (σ := ρ) (fun key f found => by
    rw [Table.get_ofList] at found
    rcases List.mem_cons.mp (List.mem_of_getElem? found) with rfl | flip
    · simp
    · exact List.forall_mem_flatMap.mpr facts f flip) h
  have kept : penalties (L.rows M) ρ = 0 := by
    refine (sum_congr fun q hq => ?_).trans (sum_zero _)
    have ends := List.forall_mem_flatMap.mp goals q hq
    simp [Row.eval_form] at ends
    rw [penalty_eq_fine, show distance (window q.square) (q.value ρ) = 0 by unfold distance; omega]
    simp
  have compared := best σ
  rw [Model.value_discrepancy, Model.value_discrepancy] at compared
  have energy (τ : State) : Model.energy { M with rows := L.rows M } τ = M.energy τ := rfl
  simp only [energy, charged, sum_nil, kept] at compared
  have one : spare * penalty r.square (r.value σ) ≤ penalties (L.rows M) σ :=
    le_sum (f := fun (q : Row) => q.weight * penalty q.square (q.value σ))
      (fun q _ => Int.mul_nonneg (by omega) (penalty_nonneg ..)) mem
  have := ground ρ
  refine Int.le_antisymm (Int.not_lt.mp fun pos => ?_) (penalty_nonneg ..)
  have := Int.mul_pos (a := spare) (by omega) pos
  omega

end QDL.Choices
