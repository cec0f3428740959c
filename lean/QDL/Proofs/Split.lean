import QDL.Spec.Stages.Binarize
import QDL.Proofs.LeastModel

/-! The split lemma: moving any block of a body behind a fresh atom keeps the least model. -/

namespace QDL

variable {r inner rest : Rule} {I : Interpretation}

theorem Rule.forall_join_body {p : Atom → Prop} :
    (∀ a ∈ (rest.join inner).body, p a) ↔ (∀ a ∈ rest.body, p a) ∧ p inner.head :=
  List.forall_mem_append.trans (and_congr_right' List.forall_mem_singleton)

/-- The two halves imply the rule. -/
theorem IsSplit.satisfies (split : IsSplit r inner rest) (hinner : Satisfies I inner)
    (houter : Satisfies I (rest.join inner)) : Satisfies I r := fun θ body tests =>
  split.head ▸ houter θ
    (Rule.forall_join_body.2 ⟨fun a ha => body a ((split.body a).2 (.inl ha)),
      hinner θ (fun a ha => body a ((split.body a).2 (.inr ha)))
        fun c hc => tests c ((split.comparisons c).2 (.inr hc))⟩)
    fun c hc => tests c ((split.comparisons c).2 (.inl hc))

/-- Matches of the two halves that meet in the auxiliary atom merge into one substitution. -/
theorem IsSplit.merge (split : IsSplit r inner rest) {θ η : Substitution}
    (meet : inner.head.apply θ = inner.head.apply η) : ∃ μ, Agree rest μ θ ∧ Agree inner μ η := by
  refine ⟨fun v => if .var v ∈ rest.terms then θ v else η v, fun v hv => ?_, fun v hv => ?_⟩
  · simp only [hv, ↓reduceIte]
  · by_cases shared : .var v ∈ rest.terms <;> simp only [shared, ↓reduceIte]
    exact List.map_inj_left.1 (congrArg GroundAtom.args meet) _ (split.carries v hv shared)

/-- `I` with the atoms that `inner` derives from it in the place of those of that name. -/
def extend (I : Interpretation) (inner : Rule) : Interpretation := fun g =>
  (g.name ≠ inner.head.name ∧ I g) ∨ ∃ θ, g = inner.head.apply θ ∧
    (∀ a ∈ inner.body, I (a.apply θ)) ∧ ∀ c ∈ inner.comparisons, c.holds θ = true

theorem extend_iff {g : GroundAtom} (h : g.name ≠ inner.head.name) : extend I inner g ↔ I g :=
  ⟨fun hg => hg.elim (·.2) fun ⟨_, e, _⟩ => absurd (congrArg GroundAtom.name e) h,
   fun hg => .inl ⟨h, hg⟩⟩

/-- A model of the rule extends to one of both halves. -/
theorem IsSplit.extend_satisfies (split : IsSplit r inner rest)
    (fresh : ∀ a ∈ r.atoms, a.name ≠ inner.head.name) (h : Satisfies I r) :
    Satisfies (extend I inner) inner ∧ Satisfies (extend I inner) (rest.join inner) := by
  have plain {a : Atom} {θ : Substitution} (ha : a ∈ r.body) :
      extend I inner (a.apply θ) → I (a.apply θ) :=
    (extend_iff (g := a.apply θ) (fresh a (List.mem_cons_of_mem _ ha))).1
  refine ⟨fun θ body tests => ?_, fun θ body tests => ?_⟩
  · exact .inr ⟨θ, rfl, fun a ha => plain ((split.body a).2 (.inr ha)) (body a ha), tests⟩
  obtain ⟨body, ⟨other, _⟩ | ⟨η, meet, block, blockTests⟩⟩ := Rule.forall_join_body.1 body
  · exact absurd rfl other
  have ⟨μ, outside, inside⟩ := split.merge meet
  show extend I inner (rest.head.apply θ)
  rw [← outside.head, split.head]
  refine .inl ⟨fresh _ List.mem_cons_self, h μ (fun a ha => ?_) fun c hc => ?_⟩
  · rcases (split.body a).1 ha with side | side
    · exact outside.body side ▸ plain ha (body a side)
    · exact inside.body side ▸ block a side
  · rcases (split.comparisons c).1 hc with side | side
    · exact (outside.comparison side).trans (tests c side)
    · exact (inside.comparison side).trans (blockTests c side)

/-- A split of any block, under a fresh name, keeps the least model on all other names. -/
theorem split_keeps_leastModel {P P' others : Program} {D : Database}
    (split : IsSplit r inner rest) (before : ∀ s, s ∈ P ↔ s = r ∨ s ∈ others)
    (after : ∀ s, s ∈ P' ↔ s = inner ∨ s = rest.join inner ∨ s ∈ others)
    (fresh : inner.head.name ∉ names P D) {g : GroundAtom} (hg : g.name ≠ inner.head.name) :
    leastModel P' D g ↔ leastModel P D g := by
  have avoids : ∀ s ∈ P, ∀ a ∈ s.atoms, a.name ≠ inner.head.name :=
    fun s hs a ha e => fresh (mem_names.2 (.inl ⟨s, hs, a, ha, e⟩))
  refine ⟨fun h I model => (extend_iff hg).1 (h _ ⟨fun a ha => ?_, fun s hs => ?_⟩),
    fun h I model => h I ⟨model.facts, fun s hs => ?_⟩⟩
  · exact .inl ⟨fun e => fresh (mem_names.2 (.inr ⟨a, ha, e⟩)), model.facts a ha⟩
  · have hr := (before r).2 (.inl rfl)
    have halves := split.extend_satisfies (avoids r hr) (model.rules r hr)
    rcases (after s).1 hs with rfl | rfl | hs
    · exact halves.1
    · exact halves.2
    · have hs := (before s).2 (.inr hs)
      exact fun θ body tests => .inl ⟨avoids s hs _ List.mem_cons_self, model.rules s hs θ
        (fun a ha => (extend_iff (g := a.apply θ) (avoids s hs a (List.mem_cons_of_mem _ ha))).1
          (body a ha)) tests⟩
  · rcases (before s).1 hs with rfl | hs
    · exact split.satisfies (model.rules _ ((after _).2 (.inl rfl)))
        (model.rules _ ((after _).2 (.inr (.inl rfl))))
    · exact model.rules s ((after s).2 (.inr (.inr hs)))

end QDL
