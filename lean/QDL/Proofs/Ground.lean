import QDL.Proofs.Horn
import QDL.Proofs.LeastModel

/-! Grounding within any base that holds the least model keeps it. The relevant base does. -/

namespace QDL

variable {P : Program} {D : Database} {r : Rule} {θ : Substitution} {base : GroundAtom → Bool}

theorem const_mem_constants {c : Const} (hr : r ∈ P) (h : .const c ∈ r.terms) : c ∈ constants P D :=
  mem_distinct.2 (List.mem_append_left _
    (List.mem_filterMap.2 ⟨_, List.mem_flatMap.2 ⟨r, hr, h⟩, rfl⟩))

/-- A bound term takes its value from the rule or from a body atom. -/
theorem Bound.value_mem {t : Term} (bound : Bound r t) (hr : r ∈ P)
    (body : ∀ a ∈ r.body, ∀ c ∈ (a.apply θ).args, c ∈ constants P D)
    (tests : ∀ c ∈ r.comparisons, c.holds θ = true) : t ∈ r.terms → t.apply θ ∈ constants P D := by
  induction bound with
  | const c => exact const_mem_constants hr
  | body h =>
    have ⟨a, ha, ht⟩ := Rule.mem_bodyTerms.1 h
    exact fun _ => body a ha _ (List.mem_map_of_mem ht)
  | left h _ ih => exact fun _ => eq_of_holds (tests _ h) ▸ ih (Rule.sides_mem_terms h).2
  | right h _ ih => exact fun _ => eq_of_holds (tests _ h) ▸ ih (Rule.sides_mem_terms h).1

/-- The least model of a safe program lies in its Herbrand base. -/
theorem Safe.args_mem_constants (safe : Safe P) {a : GroundAtom} (h : leastModel P D a) :
    ∀ c ∈ a.args, c ∈ constants P D := by
  refine h (fun a => ∀ c ∈ a.args, c ∈ constants P D)
    ⟨fun a ha c hc => ?_, fun r hr θ body tests => ?_⟩
  · exact mem_distinct.2 (List.mem_append_right _ (List.mem_flatMap.2 ⟨a, ha, hc⟩))
  · refine List.forall_mem_map.2 fun t ht => ?_
    have ht := Rule.mem_terms.2 (.inl ht)
    exact (safe r hr t ht).value_mem hr body tests ht

theorem exists_mem_substitutions {values : List Const} {vs : List Var}
    (h : ∀ v ∈ vs, θ v ∈ values) : ∃ η ∈ substitutions values vs, ∀ v ∈ vs, η v = θ v := by
  induction vs with
  | nil => exact ⟨_, List.mem_cons_self, fun _ h => nomatch h⟩
  | cons v vs ih =>
    have ⟨here, rest⟩ := List.forall_mem_cons.1 h
    have ⟨η, hη, same⟩ := ih rest
    refine ⟨_, List.mem_flatMap.2 ⟨η, hη, List.mem_map_of_mem here⟩, fun w hw => ?_⟩
    by_cases e : w = v <;> simp only [e, ↓reduceIte]
    exact same w ((List.mem_cons.1 hw).resolve_left e)

theorem Rule.mem_instances {values : List Const} {g : GroundRule GroundAtom} :
    g ∈ r.instances values base ↔
      (∃ θ, (θ ∈ substitutions values (distinct (variablesIn r.terms)) ∧
        ∀ c ∈ r.comparisons, c.holds θ = true) ∧ r.apply θ = g) ∧
      (∀ b ∈ g.body, base b = true) ∧ g.head ∉ g.body := by
  simp only [Rule.instances, List.mem_filter, List.mem_map, List.all_eq_true, Bool.and_eq_true,
    Bool.not_eq_true', decide_eq_false_iff_not]

theorem Rule.forall_apply_body {p : GroundAtom → Prop} :
    (∀ b ∈ (r.apply θ).body, p b) ↔ ∀ a ∈ r.body, p (a.apply θ) := by
  simp only [Rule.apply, mem_distinct, List.forall_mem_map]

theorem closed_groundWithin {I : Interpretation} : Closed (groundWithin base P D) I ↔
    (∀ a ∈ D, I a) ∧ ∀ r ∈ P, Closed (r.instances (constants P D) base) I := by
  rw [groundWithin, closed_distinct, Closed, List.forall_mem_append, List.forall_mem_map,
    List.forall_mem_flatMap]
  exact and_congr_left' (forall₂_congr fun _ _ => ⟨fun h => h fun _ h => (nomatch h), fun h _ => h⟩)

theorem groundWithin_keeps_leastModel (safe : Safe P)
    (holds : ∀ a, leastModel P D a → base a = true) (a : GroundAtom) :
    least (groundWithin base P D) a ↔ leastModel P D a := by
  have model := leastModel_isModel P D
  constructor
  · refine fun h => h _ (closed_groundWithin.2 ⟨model.facts, fun r hr g hg body => ?_⟩)
    obtain ⟨⟨θ, ⟨_, tests⟩, rfl⟩, _⟩ := Rule.mem_instances.1 hg
    exact model.rules r hr θ (Rule.forall_apply_body.1 body) tests
  have ⟨facts, rules⟩ := closed_groundWithin.1 (least_closed (G := groundWithin base P D))
  refine leastModel_induction facts fun r hr θ body tests => ?_
  have ⟨η, listed, same⟩ := exists_mem_substitutions (θ := θ) (vs := distinct (variablesIn r.terms))
    fun v hv =>
      have hv := mem_variablesIn.1 (mem_distinct.1 hv)
      (safe r hr _ hv).value_mem hr (fun b hb => safe.args_mem_constants (body b hb).1) tests hv
  have agree : Agree r η θ := fun v hv => same v (mem_distinct.2 (mem_variablesIn.2 hv))
  have fires : ∀ b ∈ (r.apply η).body, leastModel P D b ∧ least (groundWithin base P D) b :=
    Rule.forall_apply_body.2 fun b hb => (agree.body hb).symm ▸ body b hb
  rw [← agree.head]
  by_cases circular : (r.apply η).head ∈ (r.apply η).body
  · exact (fires _ circular).2
  · exact rules r hr (r.apply η) (Rule.mem_instances.2
      ⟨⟨η, ⟨listed, fun c hc => (agree.comparison hc).trans (tests c hc)⟩, rfl⟩,
        fun b hb => holds b (fires b hb).1, circular⟩) fun b hb => (fires b hb).2

theorem derived_head (hr : r ∈ P) : derived P (r.head.apply θ) = true :=
  List.any_eq_true.2 ⟨r, hr, decide_eq_true ⟨rfl, (List.length_map _).symm⟩⟩

theorem relevantBase_of_leastModel (a : GroundAtom) (h : leastModel P D a) :
    relevantBase P D a = true :=
  h (relevantBase P D · = true)
    ⟨fun a ha => by simp [relevantBase, ha],
     fun r hr θ _ _ => by simp [relevantBase, derived_head hr]⟩

/-- Relevant grounding keeps the least model. -/
theorem ground_keeps_leastModel (safe : Safe P) (a : GroundAtom) :
    least (ground P D) a ↔ leastModel P D a :=
  groundWithin_keeps_leastModel safe relevantBase_of_leastModel a

theorem ground_binary (binary : ∀ r ∈ P, r.body.length ≤ 2) : Binary (ground P D) := by
  intro g hg
  rcases List.mem_append.1 (mem_of_mem_distinctBy hg) with fact | hg
  · obtain ⟨_, _, rfl⟩ := List.mem_map.1 fact
    exact Nat.zero_le _
  · have ⟨r, hr, hg⟩ := List.mem_flatMap.1 hg
    obtain ⟨⟨θ, _, rfl⟩, _⟩ := Rule.mem_instances.1 hg
    exact Nat.le_trans (length_distinctBy_le ..) ((List.length_map _).symm ▸ binary r hr)

end QDL
