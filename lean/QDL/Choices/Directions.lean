import QDL.Choices.Check

/-! What the two proofs show: rows imply rules, and every stable model has a state. -/

namespace QDL.Choices

variable {P : Program} {M : Model} {H : Hints} {σ : State} {I : List Nat}

theorem Direction.goals_hold {d : Direction} {S : Assumed} {premises checks} {v : Nat → Bool}
    (h : (d.verdict S premises checks).Accepts) (hold : (d.facts S premises).Hold v) :
    ∀ check ∈ checks, ∀ f ∈ check.2, 0 ≤ f.eval v := by
  intro check mem
  obtain ⟨i, hi⟩ := List.getElem?_of_mem mem
  simp only [Verdict.Accepts, Direction.verdict, List.all_map, List.all_eq_true] at h
  exact provesAll_sound hold (h (check, i) (List.mem_zipIdx_iff_getElem?.mpr hi))

theorem Forward.unfounded_hold {atom : Nat → Literal} {v : Nat → Bool} (heads : P.headsInRange)
    (atoms : ∀ a, (atom a).holds v = I.contains a)
    (marks : ∀ a, (Node.unfounded a).holds v = (I.contains a && !(P.derived I P.size).contains a)) :
    ∀ f ∈ Forward.unfounded P atom, 0 ≤ f.eval v := by
  simp only [Forward.unfounded, List.forall_mem_append, List.forall_mem_map,
    List.forall_mem_filterMap]
  refine ⟨fun a _ => by simp [atoms, marks]; grind, fun r hr f eq => ?_⟩
  obtain ⟨a, target, rfl⟩ := Option.map_eq_some_iff.mp eq
  rw [Form.given_iff, marks, Form.eval_not]
  intro marked
  refine Int.not_lt.mp fun fails => ?_
  have holds := (r.body.form_iff (v := v) (A := I.contains)
    (known := fun b => (Form.lit (atom b)).sub (.lit (Node.unfounded b)))
    (assumed := (.lit <| atom ·)) (K := fun b => I.contains b && (P.derived I P.size).contains b)
    (by simp only [Form.eval_sub, Form.eval_lit, atoms, marks]; grind [bit])
    (by simp only [Form.eval_lit, atoms, implies_true])).mp (by omega)
  have holds := Body.holds_mono (K' := (P.derived I P.size).contains) holds (by grind)
  have := derived_closed (I := I) (a := a)
    (by simpa [target] using List.all_eq_true.mp heads r hr) hr
    (by unfold Rule.target at target; grind [Rule.derives])
  grind

theorem Forward.sound (shape : wellFormed P M H) (h : (Forward.verdict P M H).Accepts)
    (rows : ∀ q ∈ M.intervals H.base, q.Holds σ) (spells : M.decoding.Spells σ I) :
    P.IsStable I ∧ scaled M.scales (P.cost I) ≤ H.floor + charged H.charges σ ∧
      (H.exact → H.floor + charged H.charges σ ≤ scaled M.scales (P.cost I)) := by
  simp only [wellFormed, Bool.and_eq_true, decide_eq_true_eq, and_assoc] at shape
  obtain ⟨heads, count, -, -, width, -, paid, -, ordered, -⟩ := shape
  obtain ⟨nodes, stable, eq⟩ := spells
  obtain ⟨true, inputs, satisfied, rank, bounded, ranked⟩ := Decoding.nodes_of_stable stable
  let w : World :=
    ⟨nodes.contains, rank, fun a => I.contains a && !(P.derived I P.size).contains a, σ⟩
  obtain ⟨v, fits, gates⟩ := w.exists_bits (fun a => Nat.lt_of_le_of_lt (bounded a) width) ordered
  have atoms (a : Nat) : (lookup (atoms M) (Node.atom 0).not a).holds v = I.contains a := by
    rw [lookup, Forward.atoms, Table.get_ofList, List.getElem?_map]
    cases found : M.decoding.atoms[a]? with
    | none => simp [fits.atom, w, true, eq, found]
    | some l => simp [Literal.holds_under fits.atom, w, eq]; grind
  have spins (i : Nat) : (spin M i).holds v = σ i := by
    unfold spin
    split
    next read => exact (fits.atom _).trans (inputs i read)
    next => exact fits.spin i
  have goals := Direction.goals_hold h <|
    Derivation.facts_hold (S := assumed M H) (w := w) _ ⟨rfl, satisfied, ranked⟩ fits gates <| by
      rw [List.forall_mem_cons, List.forall_mem_append]
      exact ⟨by simp [fits.atom, w, true], (intervalForms_iff spins _).mpr rows,
        unfounded_hold heads atoms fits.unfounded⟩
  simp only [List.forall_mem_cons, List.forall_mem_map] at goals
  obtain ⟨rules, founded, ⟨above, below, charges⟩, -⟩ := goals
  have charges := eval_chargeForm spins charges
  rw [List.map_fst_zip paid] at charges
  have cost : P.cost I = P.objective.map (levelCost I.contains) := rfl
  refine ⟨stable_of_derived ?_ (fun r hr => (r.form_iff atoms).mp (rules r hr)) fun a ha => ?_,
    ?_, fun exact => ?_⟩
  · exact (count ▸ eq).trans (List.filter_congr (by grind))
  · simpa [fits.unfounded, w, ha] using founded a (by grind)
  · simpa [charges, eval_costForm atoms, cost] using above
  · simp [exact, charges, eval_costForm atoms] at below
    rw [cost]; omega

/-- The state that the witness gives a stable model, and the bits that the proof spoke of. -/
structure Reached (P : Program) (M : Model) (H : Hints) (I : List Nat) (v σ : Nat → Bool) :
    Prop where
  atoms : ∀ a, (Backward.atom P a).holds v = I.contains a
  spins : ∀ i, (lookup (.ofList H.witness) (Node.atom 0) i).holds v = σ i
  rows : ∀ q ∈ M.intervals H.base, q.Holds σ
  cost : H.floor + charged H.charges σ ≤ scaled M.scales (P.cost I)
  span : charged H.charges σ ≤ H.span
  order : ∀ f ∈ orderGoals (Backward.atom P) M.scales P.objective H.lows, 0 ≤ f.eval v

theorem Backward.sound (shape : wellFormed P M H) (h : (Backward.verdict P M H).Accepts)
    (stable : P.IsStable I) : ∃ v σ, Reached P M H I v σ := by
  simp only [wellFormed, Bool.and_eq_true, decide_eq_true_eq, and_assoc] at shape
  obtain ⟨heads, -, -, -, -, width, -, paid, -, ordered, extension⟩ := shape
  obtain ⟨J, rank, same, satisfied, bounded, ranked⟩ := Extension.exists_model extension heads stable
  let w : World := ⟨J, rank, Places.allValues H.places rank, fun _ => false⟩
  obtain ⟨v, fits, gates⟩ := w.exists_bits (fun a => Nat.lt_of_le_of_lt (bounded a) width) ordered
  have goals := Direction.goals_hold h <| Derivation.facts_hold (S := assumed P H) (w := w) _
    ⟨rfl, satisfied, ranked⟩ fits gates (Places.allFacts_hold fits rfl)
  have atoms (a : Nat) : (atom P a).holds v = I.contains a := by
    unfold atom
    split
    next small => exact (fits.atom a).trans (same a small)
    next large => simpa [fits.spin, w] using fun mem => large (lt_size_of_stable stable mem)
  simp only [List.forall_mem_cons] at goals
  obtain ⟨rows, ⟨cheap, charges⟩, ⟨span, -⟩, order, -⟩ := goals
  have charges := eval_chargeForm (fun _ => rfl) charges
  rw [List.map_fst_zip paid] at charges
  refine ⟨v, _, atoms, fun _ => rfl, (intervalForms_iff (fun _ => rfl) _).mp rows, ?_, ?_, order⟩
  · simp [charges, eval_costForm atoms] at cheap
    exact cheap
  · simpa [charges] using span

end QDL.Choices
