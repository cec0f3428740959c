import QDL.Spec.Stages.Compact
import QDL.Proofs.Horn

/-! Smaller programs with the same least model: folded facts, the meet, and pieces in sequence. -/

namespace QDL

variable {α : Type} {G H : GroundProgram α}

theorem closed_assuming {facts : α → Bool} {I : α → Prop} :
    Closed (assuming facts G) I ↔ Closed G fun a => facts a = true ∨ I a := by
  simp only [Closed, assuming, List.forall_mem_map, List.forall_mem_filter]
  refine forall₂_congr fun r _ => ?_
  have either (a : α) : (facts a = true ∨ I a) ↔ ((!facts a) = true → I a) := by
    cases facts a <;> simp
  simp only [either]
  exact ⟨fun h body head => h head body, fun h head body => h body head⟩

/-- The folded program derives what the facts lead to, besides themselves. -/
theorem closure_iff_assuming (facts : α → Bool) (a : α) :
    closure G (facts · = true) a ↔ facts a = true ∨ least (assuming facts G) a := by
  refine ⟨fun h => h _ (closed_assuming.1 least_closed) fun _ => .inl,
    fun h => h.elim (closure_of_fact (F := (facts · = true))) fun h => h _ (closed_assuming.2 ?_)⟩
  exact fun r hr body => .inr (closure_closed r hr fun b hb =>
    (body b hb).elim (closure_of_fact (F := (facts · = true))) id)

/-- Folding facts keeps the least model. -/
theorem assuming_keeps_least {facts : α → Bool} (holds : ∀ a, facts a = true → least G a) (a : α) :
    facts a = true ∨ least (assuming facts G) a ↔ least G a :=
  (closure_iff_assuming facts a).symm.trans ⟨fun h => h _ least_closed holds, closure_of_least⟩

/-- Dropping the atoms outside a model keeps the least model. -/
theorem restrict_keeps_least {M : α → Bool} (model : Closed G (M · = true)) (a : α) :
    least (restrict M G) a ↔ least G a := by
  refine ⟨least_mono fun _ hr => (List.mem_filter.1 hr).1, least_induction fun r hr body => ?_⟩
  have inside : ∀ b ∈ r.body, M b = true := fun b hb => (body b hb).1 _ model
  exact least_closed r (List.mem_filter.2
    ⟨hr, Bool.and_eq_true_iff.2 ⟨model r hr inside, List.all_eq_true.2 inside⟩⟩)
    fun b hb => (body b hb).2

/-- The meet of reads that violate no clause violates none, holds the least model, and so
confines the next round. -/
theorem meet {reads : List (α → Bool)} (models : ∀ I ∈ reads, Closed G (I · = true)) :
    let M (a : α) := reads.all (· a)
    Closed G (M · = true) ∧ (∀ a, least G a → M a = true) ∧
      ∀ a, least (restrict M G) a ↔ least G a :=
  have model : Closed G fun a => reads.all (· a) = true := fun r hr body =>
    List.all_eq_true.2 fun I hI => models I hI r hr fun b hb => List.all_eq_true.1 (body b hb) I hI
  ⟨model, fun _ h => h _ model, restrict_keeps_least model⟩

/-- What the checker tests: a set is the least model exactly if it is closed and founded. -/
theorem closed_and_founded_iff (I : α → Bool) :
    (Closed G (I · = true) ∧ ∀ a, I a = true → least (restrict I G) a) ↔
      ∀ a, I a = true ↔ least G a := by
  refine ⟨fun ⟨model, founded⟩ a =>
    ⟨fun h => (restrict_keeps_least model a).1 (founded a h), fun h => h _ model⟩, fun same => ?_⟩
  have model : Closed G (I · = true) := fun r hr body =>
    (same _).2 (least_closed r hr fun b hb => (same b).1 (body b hb))
  exact ⟨model, fun a h => (restrict_keeps_least model a).2 ((same a).1 h)⟩

/-- No rule of `G` reads an atom that `H` derives. -/
def Precedes (G H : GroundProgram α) : Prop := ∀ r ∈ G, ∀ s ∈ H, s.head ∉ r.body

theorem closure_append (order : Precedes G H) (F : α → Prop) :
    closure (G ++ H) F = closure H (closure G F) := by
  refine funext fun a => propext ⟨fun h => h _ (List.forall_mem_append.2 ⟨?_, closure_closed⟩)
    fun _ h => closure_of_fact (closure_of_fact h), fun h => ?_⟩
  · refine fun r hr body => closure_of_fact (closure_closed r hr fun b hb => ?_)
    exact body b hb (fun b => b ∈ r.body → closure G F b)
      (fun s hs _ read => absurd read (order r hr s hs)) (fun _ h _ => h) hb
  · have ⟨first, second⟩ := List.forall_mem_append.1 (closure_closed (G := G ++ H) (F := F))
    exact h _ second fun _ h => h _ first fun _ => closure_of_fact

/-- Splitting: solve the pieces in order, each with the atoms of the earlier ones as facts. -/
theorem splitting {pieces : List (GroundProgram α)} (order : pieces.Pairwise Precedes) :
    least pieces.flatten = pieces.foldl (fun facts G => closure G facts) fun _ => False := by
  have start : least pieces.flatten = closure pieces.flatten fun _ => False :=
    funext fun _ => propext ⟨closure_of_least, fun h => h _ least_closed fun _ => False.elim⟩
  rw [start]
  clear start
  generalize (fun _ : α => False) = F
  induction order generalizing F with
  | nil =>
    exact funext fun _ => propext ⟨fun h => h F (fun _ h => nomatch h) fun _ => id, closure_of_fact⟩
  | @cons G later first _ ih =>
    have order : Precedes G later.flatten := fun r hr s hs =>
      have ⟨H, hH, hs⟩ := List.mem_flatten.1 hs
      first H hH r hr s hs
    rw [List.flatten_cons, closure_append order, ih, List.foldl_cons]

end QDL
