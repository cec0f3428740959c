import QDL.Choices.Parse
import QDL.Choices.Sound

/-! The checker of a tuned model. Its weights may be any, its costs are scaled up, its equations
have multipliers, and its rows may be narrowed. The two proofs are those of the model before. -/

namespace QDL.Choices

/-- Further hints: what tuning changed. -/
structure Tuning where
  /-- The factor on all costs, and the scales without it. -/
  scale : Nat
  scales : List Int
  multipliers : List Int
  /-- For each row, how many values it has lost at its lower and at its upper end. -/
  cuts : List (Nat × Nat)

open Parse in
def Tuning.ofNumbers (numbers : List Nat) : Tuning :=
  let parser : Parser Tuning := return ⟨← nat, ← list int, ← list int, ← list (pair nat nat)⟩
  (parser numbers).1

def Row.widened (r : Row) (base : Nat) (cut : Nat × Nat) : Row :=
  { r with terms := (-(cut.1 + cut.2 : Int), base) :: r.terms, constant := r.constant + cut.1 }

variable (P : Program) (M : Model) (H : Hints) (T : Tuning)

/-- The rows and the scales as they were before tuning. -/
def Model.untuned : Model :=
  { M with scales := T.scales, rows := (M.rows.zip T.cuts).map fun (r, c) => r.widened H.base c }

/-- The sum of the equations, each times its multiplier. -/
def Model.pull : Form :=
  .total ((M.rows.zip T.multipliers).filter fun (r, m) => r.square && m != 0) fun (r, m) =>
    r.form.scale m

def Model.less (f : Form) : Model :=
  { M with
    offset := M.offset - 2 * (2 * f.constant + sum f.terms (·.1))
    ising.fields := f.terms.map (fun t => (t.2, -2 * t.1)) ++ M.ising.fields }

def scaledCharges : List Charge := H.charges.map fun c => { c with weight := T.scale * c.weight }

/-- No narrowed row holds an ancilla, so none can force one to overstate a cost. -/
def narrowsAtoms : Bool :=
  let read := Table.ofKeys (M.decoding.literals.map (·.atom))
  (M.rows.zip T.cuts).all fun (r, c) => c = (0, 0) ||
    (r.interval H.base).form.terms.all fun t => t.2 < M.decoding.spins && read.has (t.2 + 1)

def tunedVerdict (faithful : Bool) : Verdict :=
  let before := M.untuned H T
  [("shape", wellFormed P before H && M.rows.length ≤ T.cuts.length),
   ("slack", slackIsSound M.rows H.base &&
      H.charges.all fun c => c.first.atom < H.base && c.second.atom < H.base),
   ("coefficients", 0 < T.scale && M.scales = T.scales.map (fun s : Int => T.scale * s) &&
      (M.less (M.pull T)).expands (T.scale * H.floor) (scaledCharges H T)),
   ("ancillas", H.exact || readsAtoms before H && narrowsAtoms M H T),
   ("narrowed", !faithful || T.cuts.all (· = (0, 0)))] ++
    (Forward.verdict P before H ++ Backward.verdict P before H)

variable {P M H T} {σ : State} {I J : List Nat}

theorem Row.widened_holds (r : Row) (base : Nat) (cut : Nat × Nat) :
    ((r.widened base cut).interval base).Holds σ ↔ -cut.1 ≤ (r.interval base).form.eval σ ∧
      (r.interval base).form.eval σ ≤ (r.interval base).top + cut.2 := by
  simp [Row.widened, Row.interval, Row.slack, Interval.Holds, Form.eval]
  omega

theorem Model.energy_less (f : Form) : (M.less f).energy σ = M.energy σ - 4 * f.eval σ := by
  have doubled := sum_doubled (σ := σ) f
  simp only [Form.doubled, sum_cons, sum_map, factor] at doubled
  simp only [Model.energy, Model.less, Ising.energy, total_eq_sum, sum_append, sum_map,
    Int.mul_assoc, sum_mul]
  omega

theorem Model.Feasible.no_pull (keeps : M.Feasible σ) : (M.pull T).eval σ = 0 := by
  rw [Model.pull, Form.eval_total, sum_congr (g := fun _ => 0), sum_zero]
  intro (r, m) mem
  obtain ⟨mem, square⟩ := List.mem_filter.mp mem
  have : r.value σ = 0 := by have := keeps r (List.of_mem_zip mem).1; grind
  simp [Row.eval_form, this]

theorem scaled_map (k : Int) (scales cost : List Int) :
    scaled (scales.map (k * ·)) cost = k * scaled scales cost := by
  induction scales generalizing cost with
  | nil => simp [scaled]
  | cons s rest ih => cases cost <;> simp_all [scaled, Int.mul_add, Int.mul_assoc]

structure Tuned (P : Program) (M : Model) (H : Hints) (T : Tuning) : Prop where
  shape : wellFormed P (M.untuned H T) H
  cuts : M.rows.length ≤ T.cuts.length
  slack : slackIsSound M.rows H.base
  charges : ∀ c ∈ H.charges, c.first.atom < H.base ∧ c.second.atom < H.base
  positive : 0 < T.scale
  scales : M.scales = T.scales.map fun s : Int => T.scale * s
  expands : (M.less (M.pull T)).expands (T.scale * H.floor) (scaledCharges H T)
  ancillas : H.exact ∨ readsAtoms (M.untuned H T) H ∧ narrowsAtoms M H T
  forward : (Forward.verdict P (M.untuned H T) H).Accepts
  backward : (Backward.verdict P (M.untuned H T) H).Accepts

namespace Tuned

theorem of_verdict {faithful : Bool} (accepted : (tunedVerdict P M H T faithful).Accepts) :
    Tuned P M H T ∧ (faithful → ∀ c ∈ T.cuts, c = (0, 0)) := by
  simp only [Verdict.Accepts, tunedVerdict, List.all_append, List.all_cons, List.all_nil,
    Bool.and_eq_true, Bool.or_eq_true, decide_eq_true_eq, and_assoc] at accepted
  obtain ⟨shape, cuts, slack, charges, positive, scales, expands, ancillas, whole, -, forward,
    backward⟩ := accepted
  exact ⟨⟨shape, cuts, slack, by simpa using charges, positive, scales, expands, ancillas, forward,
    backward⟩, by grind⟩

/-- Where no row is broken, energies and prices compare as they did before tuning. -/
theorem compares (h : Tuned P M H T) (keeps : M.Feasible σ) (cost : List Int) :
    (M.price cost ≤ M.energy σ ↔ scaled T.scales cost ≤ H.floor + charged H.charges σ) ∧
      (M.energy σ ≤ M.price cost ↔ H.floor + charged H.charges σ ≤ scaled T.scales cost) := by
  have energy := Model.energy_eq h.expands σ
  have none : penalties (M.less (M.pull T)).rows σ = 0 := (Model.feasible_iff h.slack).mp keeps
  have charges : charged (scaledCharges H T) σ = T.scale * charged H.charges σ := by
    simp [charged, scaledCharges, Int.mul_assoc, sum_mul]
  rw [Model.energy_less, keeps.no_pull, none, charges, ← Int.mul_add] at energy
  have order (a b : Int) : T.scale * a ≤ T.scale * b ↔ a ≤ b :=
    Int.mul_le_mul_left (Int.natCast_pos.mpr h.positive)
  rw [Model.price, ← scaled, h.scales, scaled_map, ← order (scaled ..), ← order (H.floor + _)]
  omega

theorem feasible (h : Tuned P M H T) (keeps : M.Feasible σ) (spells : M.decoding.Spells σ I) :
    P.IsStable I ∧ M.price (P.cost I) ≤ M.energy σ ∧
      (H.exact → M.energy σ ≤ M.price (P.cost I)) := by
  rw [(h.compares keeps _).1, (h.compares keeps _).2]
  refine Forward.sound h.shape h.forward ?_ spells
  simp only [Model.intervals, Model.untuned, List.forall_mem_map]
  intro (r, c) mem
  have := keeps.holds h.slack (List.of_mem_zip mem).1
  rw [Interval.Holds] at this
  exact (r.widened_holds ..).mpr (by omega)

/-- A stable model that no narrowed row shuts out has a state, at no more than its cost. -/
theorem state (h : Tuned P M H T) {v : Nat → Bool} (reached : Reached P (M.untuned H T) H I v σ)
    (within : ∀ p ∈ M.rows.zip T.cuts, p.2 = (0, 0) ∨ (p.1.interval H.base).Holds σ) :
    ∃ τ, (∀ i < H.base, τ i = σ i) ∧ M.Feasible τ ∧ M.energy τ ≤ M.price (P.cost I) := by
  obtain ⟨τ, same, best⟩ := exists_best_slack h.slack σ
  have rows := reached.rows
  simp only [Model.intervals, Model.untuned, List.forall_mem_map] at rows
  have keeps : M.Feasible τ := (Model.feasible_iff h.slack).mpr <| best.trans <| Passed.no_fines <| by
    rw [← List.map_fst_zip h.cuts, List.forall_mem_map, List.forall_mem_map]
    refine fun p mem => (within p mem).elim (fun whole => ?_) id
    simpa [whole, Interval.Holds] using (p.1.widened_holds ..).mp (rows p mem)
  have : charged H.charges τ = charged H.charges σ := sum_congr fun c hc => by
    simp only [Literal.holds, same _ (h.charges c hc).1, same _ (h.charges c hc).2]
  exact ⟨τ, same, keeps, (h.compares keeps _).2.mpr (this ▸ reached.cost)⟩

theorem unpenalised (h : Tuned P M H T) (best : M.Unpenalised σ) (spells : M.decoding.Spells σ I) :
    P.IsStable I ∧ M.energy σ = M.price (P.cost I) := by
  obtain ⟨stable, above, below⟩ := h.feasible best.1 spells
  refine ⟨stable, Int.le_antisymm (h.ancillas.elim below fun ⟨reads, narrows⟩ => ?_) above⟩
  obtain ⟨v, ρ, reached⟩ := Backward.sound h.shape h.backward stable
  have agrees {i} (read : M.decoding.Reads i) := reached.agrees h.shape reads spells read
  obtain ⟨τ, same, keeps, cheap⟩ := h.state reached fun p mem => by
    have narrow := List.all_eq_true.mp narrows p mem
    simp only [Bool.or_eq_true, decide_eq_true_eq, List.all_eq_true] at narrow
    refine narrow.imp_right fun read => ?_
    rw [Interval.Holds, Form.eval_congr (w := σ) fun t ht => (agrees ?_).2]
    · exact best.1.holds h.slack (List.of_mem_zip mem).1
    · simpa [Decoding.Reads] using read t ht
  exact Int.le_trans (best.2 τ keeps fun i read => (same i (agrees read).1).trans (agrees read).2) cheap

theorem sound (h : Tuned P M H T) : Sound P M := by
  have shape := h.shape
  simp only [wellFormed, Bool.and_eq_true, and_assoc] at shape
  exact ⟨Decoding.decodes shape.2.2.2.1,
    fun _ _ keeps spells => (h.feasible keeps spells).imp_right (·.1), fun _ _ => h.unpenalised⟩

theorem price_lt (h : Tuned P M H T) (hI : P.IsStable I) (hJ : P.IsStable J)
    (less : P.cost I < P.cost J) : M.price (P.cost I) < M.price (P.cost J) := by
  obtain ⟨_, _, mine⟩ := Backward.sound h.shape h.backward hI
  obtain ⟨_, _, theirs⟩ := Backward.sound h.shape h.backward hJ
  have : scaled T.scales (P.cost I) < scaled T.scales (P.cost J) :=
    scaled_lt mine.atoms theirs.atoms (fun f hf => ⟨mine.order f hf, theirs.order f hf⟩) less
  have := Int.mul_lt_mul_of_pos_left this (Int.natCast_pos.mpr h.positive)
  rw [Model.price, Model.price, ← scaled, ← scaled, h.scales, scaled_map, scaled_map]
  omega

theorem faithful (h : Tuned P M H T) (whole : ∀ c ∈ T.cuts, c = (0, 0)) : Faithful P M := by
  refine ⟨h.sound, fun ⟨I, stable, optimal⟩ => ?_⟩
  have least {J} (other : P.IsStable J) : M.price (P.cost I) ≤ M.price (P.cost J) := by
    rcases List.le_iff_lt_or_eq.mp (List.not_lt.mp (optimal J other)) with less | same
    · exact Int.le_of_lt (h.price_lt stable other less)
    · rw [same]; omega
  obtain ⟨v, ρ, reached⟩ := Backward.sound h.shape h.backward stable
  obtain ⟨σ, -, keeps, cheap⟩ := h.state reached fun p mem => .inl (whole _ (List.of_mem_zip mem).2)
  obtain ⟨J, spells, -⟩ := h.sound.decodes σ
  obtain ⟨spelt, above, -⟩ := h.feasible keeps spells
  refine ⟨σ, J, ⟨keeps, fun τ others _ => ?_⟩, spells, spelt, fun L other less => ?_⟩
  · obtain ⟨L, spells, -⟩ := h.sound.decodes τ
    obtain ⟨other, above, -⟩ := h.feasible others spells
    have := least other
    omega
  · have := h.price_lt other spelt less
    have := least other
    omega

end Tuned

/-- Whatever the hints, a tuned model that the checker accepts is sound. -/
theorem sound_of_verdict {faithful : Bool} (accepted : (tunedVerdict P M H T faithful).Accepts) :
    Sound P M :=
  (Tuned.of_verdict accepted).1.sound

/-- If the checker also finds that no row is narrowed, it is faithful. -/
theorem faithful_of_verdict (accepted : (tunedVerdict P M H T true).Accepts) : Faithful P M :=
  (Tuned.of_verdict accepted).1.faithful ((Tuned.of_verdict accepted).2 rfl)

end QDL.Choices
