import QDL.Spec.Stages.Completion
import QDL.Proofs.Horn

/-! The stable models are the supported models that can be ranked. -/

namespace QDL

variable {α : Type} {P : NormalProgram α} {I : α → Bool} {component rank : α → Nat}

/-- The atoms that `n` rounds of the rules derive. -/
def within (G : GroundProgram α) : Nat → α → Prop
  | 0, _ => False
  | n + 1, a => within G n a ∨ ∃ r ∈ G, r.head = a ∧ ∀ b ∈ r.body, within G n b

theorem within_mono {G : GroundProgram α} {m n : Nat} {a : α} (le : m ≤ n) (h : within G m a) :
    within G n a := by
  induction le with
  | refl => exact h
  | step _ ih => exact .inl ih

theorem least_of_within {G : GroundProgram α} : ∀ {n : Nat} {a : α}, within G n a → least G a
  | _ + 1, _, .inl h => least_of_within h
  | _ + 1, _, .inr ⟨r, hr, e, body⟩ => e ▸ least_closed r hr fun b hb => least_of_within (body b hb)

theorem within_of_least {G : GroundProgram α} {a : α} (h : least G a) : ∃ n, within G n a := by
  have together (body : List α) (h : ∀ b ∈ body, ∃ n, within G n b) :
      ∃ n, ∀ b ∈ body, within G n b := by
    induction body with
    | nil => exact ⟨0, fun _ h => nomatch h⟩
    | cons b body ih =>
      have ⟨⟨m, here⟩, rest⟩ := List.forall_mem_cons.1 h
      have ⟨n, rest⟩ := ih rest
      exact ⟨m + n, List.forall_mem_cons.2 ⟨within_mono (Nat.le_add_right ..) here,
        fun b hb => within_mono (Nat.le_add_left ..) (rest b hb)⟩⟩
  refine h (fun a => ∃ n, within G n a) fun r hr body => ?_
  have ⟨n, body⟩ := together r.body body
  exact ⟨n + 1, .inr ⟨r, hr, rfl, body⟩⟩

/-- Rank each atom by the round that first derives it. -/
theorem exists_rounds (G : GroundProgram α) : ∃ round : α → Nat, ∀ a, least G a →
    ∃ r ∈ G, r.head = a ∧ ∀ b ∈ r.body, least G b ∧ round b < round a := by
  have first (a : α) : ∃ n, least G a → ¬within G n a ∧ within G (n + 1) a := by
    refine Classical.byCases (p := least G a) (fun h => ?_) fun h => ⟨0, fun l => absurd l h⟩
    have ⟨n, hn⟩ := within_of_least h
    induction n with
    | zero => exact hn.elim
    | succ n ih => exact Classical.byCases ih fun early => ⟨n, fun _ => ⟨early, hn⟩⟩
  have ⟨round, first⟩ := Classical.axiomOfChoice first
  refine ⟨round, fun a h => ?_⟩
  have ⟨r, hr, head, body⟩ := Or.resolve_left (first a h).2 (first a h).1
  refine ⟨r, hr, head, fun b hb => ?_⟩
  have founded := least_of_within (body b hb)
  exact ⟨founded, Nat.lt_of_not_le fun le => (first b founded).1 (within_mono le (body b hb))⟩

theorem mem_reduct {g : GroundRule α} : g ∈ P.filterMap (NormalRule.reduct I) ↔
    ∃ r ∈ P, (r.head = .atom g.head ∨ r.head = .choice g.head ∧ I g.head = true) ∧
      r.positive = g.body ∧ ∀ b ∈ r.negative, I b = false := by
  refine List.mem_filterMap.trans (exists_congr fun r => and_congr_right' ?_)
  obtain ⟨head, positive, negative⟩ := r
  obtain ⟨a, body⟩ := g
  have blocked : (∀ b ∈ negative, I b = false) ↔ negative.any I = false := by
    simp only [List.any_eq_false, Bool.not_eq_true]
  simp only [NormalRule.reduct, blocked]
  cases negative.any I
  · cases head with
    | atom b => simp
    | choice b => by_cases same : b = a <;> simp [same]
    | constraint => simp
  · simp

/-- A supported, ranked model is stable. -/
theorem IsRanked.isStable (layered : Layered P component) (ranked : IsRanked P component rank I) :
    IsStable P I := by
  refine ⟨ranked.constraints, fun a => ⟨?_, fun h => h (I · = true) fun g hg body => ?_⟩⟩
  · induction hc : component a using Nat.strongRecOn generalizing a with | _ c lower
    induction hn : rank a using Nat.strongRecOn generalizing a with | _ n earlier
    intro up
    have ⟨r, hr, derives, fires, below⟩ := ranked.supported a up
    refine least_closed ⟨a, r.positive⟩
      (mem_reduct.2 ⟨r, hr, derives.imp_right (⟨·, up⟩), rfl, fires.2⟩) fun b hb => ?_
    rcases Nat.lt_or_eq_of_le (layered r hr a derives b hb) with lt | same
    · exact lower _ (hc ▸ lt) b rfl (fires.1 b hb)
    · exact earlier _ (hn ▸ below b hb same) b (same.trans hc) rfl (fires.1 b hb)
  · have ⟨r, hr, head, positive, negative⟩ := mem_reduct.1 hg
    exact head.elim (fun head => ranked.rules r hr _ head ⟨positive ▸ body, negative⟩) (·.2)

/-- A stable model is supported, and has ranks below the size of each component. -/
theorem IsStable.exists_ranks {atoms : List α} (stable : IsStable P I) (component : α → Nat)
    (covers : ∀ r ∈ P, ∀ a, r.Derives a → a ∈ atoms) :
    ∃ rank, IsRanked P component rank I ∧ SmallRanks atoms component rank I := by
  have ⟨round, derivation⟩ := exists_rounds (P.filterMap (NormalRule.reduct I))
  have support (a : α) (up : I a = true) :
      ∃ r ∈ P, r.Derives a ∧ r.Fires I ∧ ∀ b ∈ r.positive, round b < round a := by
    obtain ⟨g, hg, rfl, body⟩ := derivation a ((stable.fixed a).1 up)
    have ⟨r, hr, head, positive, negative⟩ := mem_reduct.1 hg
    rw [← positive] at body
    exact ⟨r, hr, head.imp_right (·.1),
      ⟨fun b hb => (stable.fixed b).2 (body b hb).1, negative⟩, fun b hb => (body b hb).2⟩
  have listed (a : α) (up : I a = true) : a ∈ atoms :=
    have ⟨r, hr, derives, _⟩ := support a up
    covers r hr a derives
  refine ⟨fun a => count (fun b => component b = component a ∧ round b < round a) atoms,
    ⟨stable.constraints, fun r hr a head fires => ?_, fun a up => ?_⟩, fun a up => ?_⟩
  · exact (stable.fixed a).2 (least_closed ⟨a, r.positive⟩
      (mem_reduct.2 ⟨r, hr, .inl head, rfl, fires.2⟩) fun b hb => (stable.fixed b).1 (fires.1 b hb))
  · have ⟨r, hr, derives, fires, below⟩ := support a up
    exact ⟨r, hr, derives, fires, fun b hb same =>
      count_lt (fun _ _ h => ⟨h.1.trans same, Nat.lt_trans h.2 (below b hb)⟩)
        (listed b (fires.1 b hb)) (fun h => Nat.lt_irrefl _ h.2) ⟨same, below b hb⟩⟩
  · exact count_lt (fun _ _ h => h.1) (listed a up) (fun h => Nat.lt_irrefl _ h.2) rfl

end QDL
