import QDL.Spec.Stages.Wellformed

/-! The least model of a program is a model; facts may be written as bodiless rules. -/

namespace QDL

variable {P : Program} {D : Database}

theorem leastModel_isModel (P : Program) (D : Database) : IsModel P D (leastModel P D) where
  facts a ha _ hI := hI.facts a ha
  rules r hr θ body tests I hI := hI.rules r hr θ (fun a ha => body a ha I hI) tests

theorem leastModel_induction {Q : Interpretation} {a : GroundAtom} (fact : ∀ a ∈ D, Q a)
    (step : ∀ r ∈ P, ∀ θ, (∀ b ∈ r.body, leastModel P D (b.apply θ) ∧ Q (b.apply θ)) →
      (∀ c ∈ r.comparisons, c.holds θ = true) → Q (r.head.apply θ))
    (h : leastModel P D a) : Q a :=
  have model := leastModel_isModel P D
  (h (fun a => leastModel P D a ∧ Q a)
    ⟨fun a ha => ⟨model.facts a ha, fact a ha⟩, fun r hr θ body tests =>
      ⟨model.rules r hr θ (fun b hb => (body b hb).1) tests, step r hr θ body tests⟩⟩).2

theorem leastModel_congr {P' : Program} {D' : Database}
    (h : ∀ I, IsModel P D I ↔ IsModel P' D' I) : leastModel P D = leastModel P' D' :=
  funext fun _ => propext ⟨fun ha I hI => ha I ((h I).2 hI), fun ha I hI => ha I ((h I).1 hI)⟩

theorem mem_names {n : Name} :
    n ∈ names P D ↔ (∃ r ∈ P, ∃ a ∈ r.atoms, a.name = n) ∨ ∃ a ∈ D, a.name = n := by
  simp only [names, List.mem_append, List.mem_map, List.mem_flatMap]
  exact or_congr_left
    ⟨fun ⟨a, ⟨r, hr, ha⟩, e⟩ => ⟨r, hr, a, ha, e⟩, fun ⟨r, hr, a, ha, e⟩ => ⟨a, ⟨r, hr, ha⟩, e⟩⟩

theorem name_mem_of_leastModel {a : GroundAtom} (h : leastModel P D a) : a.name ∈ names P D :=
  h (·.name ∈ names P D)
    ⟨fun a ha => mem_names.2 (.inr ⟨a, ha, rfl⟩),
     fun r hr _ _ _ => mem_names.2 (.inl ⟨r, hr, r.head, List.mem_cons_self, rfl⟩)⟩

@[simp] theorem mem_variablesIn {v : Var} {terms : List Term} :
    v ∈ variablesIn terms ↔ .var v ∈ terms := by
  refine List.mem_filterMap.trans ⟨fun ⟨t, ht, e⟩ => ?_, fun h => ⟨_, h, rfl⟩⟩
  cases t <;> cases e
  exact ht

theorem Rule.mem_bodyTerms {r : Rule} {t : Term} : t ∈ r.bodyTerms ↔ ∃ a ∈ r.body, t ∈ a.terms :=
  List.mem_flatMap

theorem Rule.mem_terms {r : Rule} {t : Term} : t ∈ r.terms ↔
    t ∈ r.head.terms ∨ (∃ a ∈ r.body, t ∈ a.terms) ∨ ∃ c ∈ r.comparisons, t ∈ c.terms := by
  simp only [Rule.terms, Rule.bodyTerms, List.mem_append, List.mem_flatMap, or_assoc]

theorem Rule.sides_mem_terms {r : Rule} {c : Comparison} (h : c ∈ r.comparisons) :
    c.left ∈ r.terms ∧ c.right ∈ r.terms := by
  constructor <;> exact Rule.mem_terms.2 (.inr (.inr ⟨c, h, by simp [Comparison.terms]⟩))

/-- Two substitutions give every term of a rule the same value. -/
def Agree (r : Rule) (θ η : Substitution) : Prop := ∀ v, .var v ∈ r.terms → θ v = η v

section Agree

variable {r : Rule} {θ η : Substitution}

theorem Agree.term (h : Agree r θ η) : ∀ {t : Term}, t ∈ r.terms → t.apply θ = t.apply η
  | .var v, ht => h v ht
  | .const _, _ => rfl

theorem Agree.head (h : Agree r θ η) : r.head.apply θ = r.head.apply η :=
  congrArg (GroundAtom.mk _) (List.map_congr_left fun _ ht => h.term (Rule.mem_terms.2 (.inl ht)))

theorem Agree.body (h : Agree r θ η) {a : Atom} (ha : a ∈ r.body) : a.apply θ = a.apply η :=
  congrArg (GroundAtom.mk _)
    (List.map_congr_left fun _ ht => h.term (Rule.mem_terms.2 (.inr (.inl ⟨a, ha, ht⟩))))

theorem Agree.comparison (h : Agree r θ η) {c : Comparison} (hc : c ∈ r.comparisons) :
    c.holds θ = c.holds η := by
  unfold Comparison.holds
  rw [h.term (Rule.sides_mem_terms hc).1, h.term (Rule.sides_mem_terms hc).2]

end Agree

theorem eq_of_holds {θ : Substitution} {s t : Term} (h : Comparison.holds θ ⟨s, .eq, t⟩ = true) :
    s.apply θ = t.apply θ :=
  of_decide_eq_true h

/-- The bodiless rule that states a fact. -/
def GroundAtom.toRule (a : GroundAtom) : Rule := ⟨⟨a.name, a.args.map .const⟩, [], []⟩

theorem satisfies_toRule {I : Interpretation} {a : GroundAtom} : Satisfies I a.toRule ↔ I a := by
  have fixed (θ : Substitution) : a.toRule.head.apply θ = a :=
    congrArg (GroundAtom.mk a.name) (List.map_map.trans (List.map_id'' (fun _ => rfl) _))
  exact ⟨fun h => fixed (fun _ => .int 0) ▸ h _ (fun _ h => nomatch h) (fun _ h => nomatch h),
    fun h θ _ _ => (fixed θ).symm ▸ h⟩

/-- Facts as bodiless rules lose nothing. -/
theorem facts_as_rules (P : Program) (D : Database) :
    leastModel (P ++ D.map GroundAtom.toRule) [] = leastModel P D := by
  refine leastModel_congr fun I => ⟨fun h => ⟨fun a ha => ?_, fun r hr => ?_⟩, fun h => ?_⟩
  · exact satisfies_toRule.1 (h.rules _ (List.mem_append_right _ (List.mem_map_of_mem ha)))
  · exact h.rules r (List.mem_append_left _ hr)
  · exact ⟨fun _ h => (nomatch h), List.forall_mem_append.2
      ⟨h.rules, List.forall_mem_map.2 fun a ha => satisfies_toRule.2 (h.facts a ha)⟩⟩

end QDL
