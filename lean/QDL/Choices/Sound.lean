import QDL.Choices.Directions

/-! A model that passes every check is certified. -/

namespace QDL.Choices

variable {P : Program} {M : Model} {H : Hints} {σ : State} {I : List Nat}

structure Passed (P : Program) (M : Model) (H : Hints) : Prop where
  shape : wellFormed P M H
  slack : slackIsSound M.rows H.base
  expands : M.expands H.floor H.charges
  ancillas : H.exact ∨ readsAtoms M H
  weights : weightsSuffice M H
  forward : (Forward.verdict P M H).Accepts
  backward : (Backward.verdict P M H).Accepts
  /-- No cost depends on slack. -/
  charges : ∀ c ∈ H.charges, c.first.atom < H.base ∧ c.second.atom < H.base

/-- The state of the model that `σ` spells differs from `σ` in its ancillas alone. -/
theorem Reached.agrees {v ρ : Nat → Bool} {i : Nat} (reached : Reached P M H I v ρ)
    (shape : wellFormed P M H) (reads : readsAtoms M H) (spells : M.decoding.Spells σ I)
    (hi : M.decoding.Reads i) : i < H.base ∧ ρ i = σ i := by
  obtain ⟨input, l, hl, eq⟩ := hi
  have base : M.decoding.spins ≤ H.base ∧ M.decoding.atoms.length = P.size := by
    have := shape; simp [wellFormed] at this; omega
  obtain ⟨nodes, valued, rfl⟩ := spells
  have input' := (Decoding.nodes_of_stable valued).2.1 i input
  have read := List.all_eq_true.mp reads l hl
  refine ⟨by omega, ?_⟩
  rw [← reached.spins]
  simp only [eq, Nat.add_sub_cancel, Table.get_ofList] at read
  generalize lookup _ _ i = w at read
  have ⟨plain, found⟩ : w.atom % 5 = 0 ∧ M.decoding.atoms[w.atom / 5]? = some ⟨i + 1, w.negated⟩ := by
    grind
  have atom := reached.atoms (w.atom / 5)
  have : w.atom / 5 < M.decoding.atoms.length := by grind
  rw [Backward.atom, if_pos (by omega), Node.atom, Literal.holds_plain,
    show 5 * (w.atom / 5) = w.atom by omega] at atom
  rw [Literal.holds, atom, ← input', List.contains_eq_mem]
  simp only [List.mem_filter, List.mem_range, this, found, Option.any_some, Literal.holds]
  grind

namespace Passed

/-- Any state can have its slack set at its best. -/
theorem settle (h : Passed P M H) (σ : State) : ∃ τ, (∀ i < H.base, τ i = σ i) ∧
    charged H.charges τ = charged H.charges σ ∧
      penalties M.rows τ = fines (M.intervals H.base) σ := by
  obtain ⟨τ, same, best⟩ := exists_best_slack h.slack σ
  refine ⟨τ, same, sum_congr fun c hc => ?_, best⟩
  simp only [Literal.holds, same _ (h.charges c hc).1, same _ (h.charges c hc).2]

theorem no_fines {intervals : List Interval} (h : ∀ q ∈ intervals, q.Holds σ) :
    fines intervals σ = 0 :=
  (sum_congr fun q hq => Interval.fine_of_holds (h q hq)).trans (sum_zero _)

theorem feasible (h : Passed P M H) (keeps : M.Feasible σ) (spells : M.decoding.Spells σ I) :
    P.IsStable I ∧ M.price (P.cost I) ≤ M.energy σ ∧
      (H.exact → M.energy σ ≤ M.price (P.cost I)) := by
  have := Forward.sound h.shape h.forward
    (List.forall_mem_map.mpr fun r hr => keeps.holds h.slack hr) spells
  rw [Model.energy_eq h.expands, (Model.feasible_iff h.slack).mp keeps, Model.price, ← scaled]
  exact ⟨this.1, by omega, fun exact => by have := this.2.2 exact; omega⟩

/-- A stable model has a state that breaks no row, at no more than its cost. -/
theorem state (h : Passed P M H) {v : Nat → Bool} (reached : Reached P M H I v σ) :
    ∃ τ, (∀ i < H.base, τ i = σ i) ∧ M.Feasible τ ∧ M.energy τ ≤ M.price (P.cost I) ∧
      M.energy τ ≤ 4 * (H.floor + H.span) := by
  obtain ⟨τ, same, charges, best⟩ := h.settle σ
  rw [no_fines reached.rows] at best
  have := reached.cost
  have := reached.span
  refine ⟨τ, same, (Model.feasible_iff h.slack).mpr best, ?_⟩
  rw [Model.energy_eq h.expands, Model.price, ← scaled]
  omega

theorem unpenalised (h : Passed P M H) (best : M.Unpenalised σ) (spells : M.decoding.Spells σ I) :
    P.IsStable I ∧ M.energy σ = M.price (P.cost I) := by
  obtain ⟨stable, above, below⟩ := h.feasible best.1 spells
  refine ⟨stable, Int.le_antisymm (h.ancillas.elim below fun reads => ?_) above⟩
  obtain ⟨v, ρ, reached⟩ := Backward.sound h.shape h.backward stable
  obtain ⟨τ, same, keeps, cheap, -⟩ := h.state reached
  refine Int.le_trans (best.2 τ keeps fun i read => ?_) cheap
  have := reached.agrees h.shape reads spells read
  rw [same i this.1, this.2]

theorem ground_feasible (h : Passed P M H) (stable : P.IsStable I)
    (ground : ∀ τ, M.energy σ ≤ M.energy τ) : M.Feasible σ := by
  have energy := Model.energy_eq h.expands
  have least : fines (M.intervals H.base) σ ≤ _ := fines_le_penalties h.slack σ
  have best (ρ : State) : 2 * charged H.charges σ + penalties M.rows σ ≤
      settled H.charges (M.intervals H.base) ρ := by
    obtain ⟨τ, -, charges, best⟩ := h.settle ρ
    have := ground τ
    rw [energy, energy] at this
    rw [settled]; omega
  have lowest (τ : State) : settled H.charges (M.intervals H.base) σ ≤
      settled H.charges (M.intervals H.base) τ := by have := best τ; rw [settled]; omega
  have weights := h.weights
  simp only [weightsSuffice, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq] at weights
  obtain ⟨⟨minimum, margins⟩, reasons⟩ := weights
  have rows : ∀ q ∈ M.intervals H.base, q.Holds σ := fun q hq => by
    obtain ⟨i, hi⟩ := List.getElem?_of_mem hq
    obtain ⟨m, priced⟩ : ∃ m, (pricedRows M H)[i]? = some (q, m) := by simp [pricedRows, hi]
    have reason := reasons ((q, m), i) (List.mem_zipIdx_iff_getElem?.mpr priced)
    simp only [Bool.or_eq_true, Bool.and_eq_true, decide_eq_true_eq, Table.get_ofList] at reason
    rcases reason with ((heavy | spare) | wide) | ⟨below, above⟩
    · obtain ⟨v, ρ, reached⟩ := Backward.sound h.shape h.backward stable
      have bound := best ρ
      rw [settled, no_fines reached.rows] at bound
      have := reached.span
      have : 0 ≤ charged H.charges σ := sum_nonneg (by grind [bit])
      have : q.fine σ ≤ fines _ σ := le_sum (fun q _ => Interval.fine_nonneg q σ) hq
      refine Classical.byContradiction fun broken => ?_
      have step := fine_step q.square (Int.le_refl 0) (distance_nonneg q.top (q.form.eval σ))
      have : 0 < distance q.top (q.form.eval σ) := by
        unfold distance; unfold Interval.Holds at broken; omega
      have : q.weight * 2 ≤ q.fine σ :=
        Int.mul_le_mul_of_nonneg_left (by rw [fine_zero] at step; omega) (by omega)
      omega
    · rw [Model.intervals, List.getElem?_map] at hi
      obtain ⟨r, hr, rfl⟩ := Option.map_eq_some_iff.mp hi
      refine Row.holds_of_penalty h.slack (List.mem_of_getElem? hr) <|
        LocalMinimum.penalty_zero minimum ground (List.mem_of_getElem? (i := i) ?_) spare
      exact List.getElem?_zip_eq_some.mpr ⟨hr, by grind⟩
    · have same : (pricedRows M H).map (·.1) = M.intervals H.base := by
        simp [pricedRows, Function.comp_def]
      exact holds_of_gap (same ▸ lowest) margins (List.mem_of_getElem? priced) wide
    · exact holds_of_repairable lowest hq below above
  have := best σ
  rw [settled] at this
  have := no_fines rows
  exact (Model.feasible_iff h.slack).mpr (by omega)

theorem ground (h : Passed P M H) (solvable : ∃ J, P.IsStable J) (ground : IsGroundState M.ising σ)
    (spells : M.decoding.Spells σ I) : P.IsOptimal I ∧ M.Unpenalised σ := by
  have ground (τ : State) : M.energy σ ≤ M.energy τ := Int.add_le_add_left (ground τ) _
  have keeps := solvable.elim fun _ stable => h.ground_feasible stable ground
  obtain ⟨stable, above, -⟩ := h.feasible keeps spells
  refine ⟨⟨stable, fun J other less => ?_⟩, keeps, fun τ _ _ => ground τ⟩
  obtain ⟨_, _, mine⟩ := Backward.sound h.shape h.backward stable
  obtain ⟨_, _, theirs⟩ := Backward.sound h.shape h.backward other
  obtain ⟨τ, -, -, cheap, -⟩ := h.state theirs
  have : scaled M.scales (P.cost J) < scaled M.scales (P.cost I) :=
    scaled_lt theirs.atoms mine.atoms (fun f hf => ⟨theirs.order f hf, mine.order f hf⟩) less
  have := ground τ
  rw [Model.price, ← scaled] at above cheap
  omega

end Passed

/-- Whatever the hints, a model that the checker accepts is certified. -/
theorem certified_of_verdict (accepted : (verdict P M H).Accepts) : Certified P M := by
  simp only [Verdict.Accepts, verdict, List.all_append, List.all_cons, List.all_nil,
    Bool.and_eq_true, Bool.or_eq_true, and_assoc] at accepted
  obtain ⟨shape, slack, charges, expands, ancillas, weights, -, forward, backward⟩ := accepted
  have h : Passed P M H :=
    ⟨shape, slack, expands, ancillas, weights, forward, backward, by simpa using charges⟩
  simp only [wellFormed, Bool.and_eq_true, and_assoc] at shape
  exact {
    decodes := Decoding.decodes shape.2.2.2.1
    feasible := fun _ _ keeps spells => (h.feasible keeps spells).imp_right (·.1)
    unpenalised := fun _ _ => h.unpenalised
    ground := fun solvable _ _ => h.ground solvable }

end QDL.Choices
