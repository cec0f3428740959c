import QDL.Proofs.Lists
import QDL.Proofs.Split

/-! Any sequence of splits keeps the least model. The fold is one: binary, and safe if `P` is. -/

namespace QDL

variable {P Q : Program} {D : Database} {r : Rule} {name : Name}

theorem leastModel_withoutRepeats : leastModel (P.map Rule.withoutRepeats) D = leastModel P D := by
  have same (I : Interpretation) : (∀ r ∈ P.map Rule.withoutRepeats, Satisfies I r) ↔
      ∀ r ∈ P, Satisfies I r := by
    simp only [List.forall_mem_map, Satisfies, Rule.withoutRepeats, mem_distinct]
  exact leastModel_congr fun I =>
    ⟨fun h => ⟨h.facts, (same I).1 h.rules⟩, fun h => ⟨h.facts, (same I).2 h.rules⟩⟩

theorem Splits.keeps_leastModel (h : Splits P D Q) {g : GroundAtom} (hg : g.name.isAux = false) :
    leastModel Q D g ↔ leastModel P D g := by
  induction h with
  | start => rw [leastModel_withoutRepeats]
  | @split before after r inner rest _ split aux fresh ih =>
    refine (split_keeps_leastModel (others := before ++ after) split (fun _ => ?_) (fun _ => ?_)
      fresh fun e => ?_).trans ih
    · simp only [List.mem_append, List.mem_cons, or_left_comm]
    · simp only [List.mem_append, List.mem_cons, or_left_comm]
    · rw [e, aux] at hg
      cases hg

theorem mem_blockVariables {v : Var} : v ∈ r.blockVariables ↔ ∃ a ∈ r.block, .var v ∈ a.terms := by
  simp only [Rule.blockVariables, mem_distinct, mem_variablesIn, List.mem_flatMap]

theorem mem_blockVariables_of_inBlock {v : Var} {c : Comparison} (h : r.inBlock c = true)
    (hv : .var v ∈ c.terms) : v ∈ r.blockVariables :=
  of_decide_eq_true (List.all_eq_true.1 (Bool.and_eq_true_iff.1 h).2 v (mem_variablesIn.2 hv))

theorem mem_carried {t : Term} : t ∈ (r.back name).head.terms ↔
    ∃ v, (v ∈ r.blockVariables ∧ .var v ∈ r.front.terms) ∧ .var v = t := by
  simp only [Rule.back, List.mem_map, List.mem_filter, decide_eq_true_eq]

theorem mem_blockVariables_of_back {v : Var} (h : .var v ∈ (r.back name).terms) :
    v ∈ r.blockVariables := by
  rcases Rule.mem_terms.1 h with h | h | ⟨c, hc, h⟩
  · obtain ⟨_, h, ⟨⟩⟩ := mem_carried.1 h
    exact h.1
  · exact mem_blockVariables.2 h
  · exact mem_blockVariables_of_inBlock (List.mem_filter.1 hc).2 h

theorem isSplit_back_front (r : Rule) (name : Name) : IsSplit r (r.back name) r.front where
  head := rfl
  body a := by
    rw [← List.mem_append]
    exact (congrArg (a ∈ ·) (List.take_append_drop _ r.body)).symm.to_iff
  comparisons c := by cases h : r.inBlock c <;> simp [Rule.front, Rule.back, h]
  carries v inner outer := mem_carried.2 ⟨v, ⟨mem_blockVariables_of_back inner, outer⟩, rfl⟩

theorem back_bound : ∀ t ∈ (r.back name).terms, Bound (r.back name) t
  | .const c, _ => .const c
  | .var _, h => .body (Rule.mem_bodyTerms.2 (mem_blockVariables.1 (mem_blockVariables_of_back h)))

theorem front_bound {t : Term} (bound : Bound r t) :
    t ∈ r.front.terms → Bound (r.front.join (r.back name)) t := by
  have split := isSplit_back_front r name
  have carried {t : Term} (inner : t ∈ (r.back name).terms) (outer : t ∈ r.front.terms) :
      Bound (r.front.join (r.back name)) t := by
    cases t with
    | const c => exact .const c
    | var v => exact .body (Rule.mem_bodyTerms.2
      ⟨_, List.mem_append_right _ List.mem_cons_self, split.carries v inner outer⟩)
  induction bound with
  | const c => exact fun _ => .const c
  | body h =>
    have ⟨a, ha, ht⟩ := Rule.mem_bodyTerms.1 h
    rcases (split.body a).1 ha with ha | ha
    · exact fun _ => .body (Rule.mem_bodyTerms.2 ⟨a, List.mem_append_left _ ha, ht⟩)
    · exact carried (Rule.mem_terms.2 (.inr (.inl ⟨a, ha, ht⟩)))
  | left h _ ih =>
    rcases (split.comparisons _).1 h with h | h
    · exact fun _ => .left h (ih (Rule.sides_mem_terms h).2)
    · exact carried (Rule.sides_mem_terms h).1
  | right h _ ih =>
    rcases (split.comparisons _).1 h with h | h
    · exact fun _ => .right h (ih (Rule.sides_mem_terms h).1)
    · exact carried (Rule.sides_mem_terms h).2

theorem join_bound (safe : ∀ t ∈ r.terms, Bound r t) :
    ∀ t ∈ (r.front.join (r.back name)).terms, Bound (r.front.join (r.back name)) t := by
  have split := isSplit_back_front r name
  intro t ht
  rcases Rule.mem_terms.1 ht with h | h | ⟨c, hc, h⟩
  · exact front_bound (safe t (Rule.mem_terms.2 (.inl h))) (Rule.mem_terms.2 (.inl h))
  · exact .body (Rule.mem_bodyTerms.2 h)
  · exact front_bound
      (safe t (Rule.mem_terms.2 (.inr (.inr ⟨c, (split.comparisons c).2 (.inl hc), h⟩))))
      (Rule.mem_terms.2 (.inr (.inr ⟨c, hc, h⟩)))

theorem Safe.splitFirst (safe : Safe P) : Safe (splitFirst name P) := by
  induction P with
  | nil => exact safe
  | cons r P ih =>
    have ⟨here, rest⟩ := List.forall_mem_cons.1 safe
    unfold QDL.splitFirst
    split
    · exact List.forall_mem_cons.2 ⟨here, ih rest⟩
    · exact List.forall_mem_cons.2 ⟨back_bound, List.forall_mem_cons.2 ⟨join_bound here, rest⟩⟩

theorem Safe.withoutRepeats (safe : Safe P) : Safe (P.map Rule.withoutRepeats) := by
  refine List.forall_mem_map.2 fun r hr t ht => ?_
  have bound := safe r hr t
    (by simpa only [Rule.mem_terms, Rule.withoutRepeats, mem_distinct] using ht)
  clear ht
  induction bound with
  | const c => exact .const c
  | body h =>
    exact .body (by simpa only [Rule.mem_bodyTerms, Rule.withoutRepeats, mem_distinct] using h)
  | left h _ ih => exact .left (mem_distinct.2 h) ih
  | right h _ ih => exact .right (mem_distinct.2 h) ih

theorem binarize_safe (safe : Safe P) : Safe (binarize P) := by
  unfold binarize
  induction excess (P.map Rule.withoutRepeats) with
  | zero => exact safe.withoutRepeats
  | succ n ih => exact ih.splitFirst

theorem excess_splitFirst (P : Program) : excess (splitFirst name P) = excess P - 1 := by
  induction P with
  | nil => rfl
  | cons r P ih =>
    unfold splitFirst
    split
    · simp only [excess, ih]
      omega
    · simp only [excess, Rule.back, Rule.block, Rule.front, Rule.join, List.length_append,
        List.length_take, List.length_drop, List.length_cons, List.length_nil]
      omega

theorem excess_splitTimes (P : Program) (n : Nat) : excess (splitTimes P n) = excess P - n := by
  induction n with
  | zero => rfl
  | succ n ih => rw [splitTimes, excess_splitFirst, ih, Nat.sub_sub]

theorem length_le_of_excess (h : excess P = 0) : ∀ r ∈ P, r.body.length ≤ 2 := by
  induction P with
  | nil => exact fun _ h => nomatch h
  | cons r P ih =>
    rw [excess] at h
    exact List.forall_mem_cons.2 ⟨by omega, ih (by omega)⟩

theorem binarize_binary (P : Program) : ∀ r ∈ binarize P, r.body.length ≤ 2 :=
  length_le_of_excess ((excess_splitTimes ..).trans (Nat.sub_self _))

theorem splitFirst_cases (name : Name) (P : Program) : splitFirst name P = P ∨
    ∃ before r after, P = before ++ r :: after ∧
      splitFirst name P = before ++ r.back name :: r.front.join (r.back name) :: after := by
  induction P with
  | nil => exact .inl rfl
  | cons r P ih =>
    unfold splitFirst
    split
    · exact ih.imp (congrArg _) fun ⟨before, s, after, old, new⟩ =>
        ⟨r :: before, s, after, congrArg _ old, congrArg _ new⟩
    · exact .inr ⟨[], r, P, rfl, rfl⟩

theorem IsSplit.names {before after : Program} {inner rest : Rule} (split : IsSplit r inner rest)
    (h : name ∈ names (before ++ inner :: rest.join inner :: after) D) :
    name = inner.head.name ∨ name ∈ names (before ++ r :: after) D := by
  rcases mem_names.1 h with ⟨s, hs, a, ha, rfl⟩ | fact
  · have ofRule (h : a ∈ r.atoms) : a.name ∈ QDL.names (before ++ r :: after) D :=
      mem_names.2 (.inl ⟨r, by simp, a, h, rfl⟩)
    simp only [List.mem_append, List.mem_cons] at hs
    rcases hs with hs | rfl | rfl | hs
    · exact .inr (mem_names.2 (.inl ⟨s, by simp [hs], a, ha, rfl⟩))
    · exact (List.mem_cons.1 ha).imp (congrArg Atom.name)
        fun ha => ofRule (List.mem_cons_of_mem _ ((split.body a).2 (.inr ha)))
    · simp only [Rule.atoms, Rule.join, List.mem_append, List.mem_cons, List.not_mem_nil,
        or_false] at ha
      rcases ha with ha | ha | rfl
      · exact .inr (ofRule (List.mem_cons.2 (.inl (ha.trans split.head))))
      · exact .inr (ofRule (List.mem_cons_of_mem _ ((split.body a).2 (.inl ha))))
      · exact .inl rfl
    · exact .inr (mem_names.2 (.inl ⟨s, by simp [hs], a, ha, rfl⟩))
  · exact .inr (mem_names.2 (.inr fact))

theorem binarize_splits (plain : AuxFree P D) : Splits P D (binarize P) := by
  suffices ∀ n, Splits P D (splitTimes (P.map Rule.withoutRepeats) n) ∧
      ∀ k, n < k → .aux k ∉ names (splitTimes (P.map Rule.withoutRepeats) n) D from (this _).1
  intro n
  induction n with
  | zero =>
    refine ⟨.start, fun k _ h => nomatch plain (.aux k) (mem_names.2 ((mem_names.1 h).imp_left ?_))⟩
    rintro ⟨_, hs, a, ha, e⟩
    obtain ⟨r, hr, rfl⟩ := List.mem_map.1 hs
    exact ⟨r, hr, a, List.mem_cons.2 ((List.mem_cons.1 ha).imp_right mem_distinct.1), e⟩
  | succ n ih =>
    rw [splitTimes]
    generalize splitTimes (P.map Rule.withoutRepeats) n = Q at ih
    rcases splitFirst_cases (.aux (n + 1)) Q with new | ⟨before, r, after, rfl, new⟩ <;> rw [new]
    · exact ⟨ih.1, fun k hk => ih.2 k (by omega)⟩
    · have split := isSplit_back_front r (.aux (n + 1))
      refine ⟨ih.1.split split rfl (ih.2 _ (Nat.lt_succ_self n)), fun k hk h => ?_⟩
      exact (split.names h).elim (fun e => Nat.ne_of_gt hk (Name.aux.inj e)) (ih.2 k (by omega))

theorem AuxFree.of_leastModel (plain : AuxFree P D) {g : GroundAtom} (h : leastModel P D g) :
    g.name.isAux = false :=
  plain _ (name_mem_of_leastModel h)

/-- Without its auxiliary atoms, the least model of the binarized program is that of the source. -/
theorem binarize_keeps_leastModel (plain : AuxFree P D) (g : GroundAtom) :
    leastModel (binarize P) D g ∧ g.name.isAux = false ↔ leastModel P D g :=
  ⟨fun ⟨h, hg⟩ => ((binarize_splits plain).keeps_leastModel hg).1 h, fun h =>
    have hg := plain.of_leastModel h
    ⟨((binarize_splits plain).keeps_leastModel hg).2 h, hg⟩⟩

end QDL
