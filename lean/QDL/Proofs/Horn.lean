import QDL.Spec.Stages.Encode
import QDL.Spec.Stages.Ground
import QDL.Proofs.Lists

/-! The least model of a ground program is a model, and has an induction principle. -/

namespace QDL

variable {α β : Type} {G H : GroundProgram α} {F I Q : α → Prop} {a : α}

theorem closure_closed : Closed G (closure G F) :=
  fun r hr body I hI hF => hI r hr fun b hb => body b hb I hI hF

theorem closure_of_fact (h : F a) : closure G F a := fun _ _ hF => hF a h

theorem closure_induction (fact : ∀ a, F a → Q a)
    (step : ∀ r ∈ G, (∀ b ∈ r.body, closure G F b ∧ Q b) → Q r.head) (h : closure G F a) : Q a :=
  (h (fun a => closure G F a ∧ Q a)
    (fun r hr body => ⟨closure_closed r hr fun b hb => (body b hb).1, step r hr body⟩)
    fun b hb => ⟨closure_of_fact hb, fact b hb⟩).2

theorem least_closed : Closed G (least G) :=
  fun r hr body I hI => hI r hr fun b hb => body b hb I hI

theorem least_induction (step : ∀ r ∈ G, (∀ b ∈ r.body, least G b ∧ Q b) → Q r.head)
    (h : least G a) : Q a :=
  (h (fun a => least G a ∧ Q a)
    fun r hr body => ⟨least_closed r hr fun b hb => (body b hb).1, step r hr body⟩).2

theorem least_mono (sub : ∀ r ∈ G, r ∈ H) (h : least G a) : least H a :=
  h _ fun r hr => least_closed r (sub r hr)

theorem closure_of_least (h : least G a) : closure G F a := h _ closure_closed

theorem Covers.mem_of_least {atoms : List α} (covers : Covers atoms G) (h : least G a) :
    a ∈ atoms :=
  h (· ∈ atoms) fun r hr _ => (covers r hr).1

theorem covers_atomsOf [DecidableEq α] (G : GroundProgram α) : Covers (atomsOf G) G :=
  fun r hr =>
    have mem : ∀ a ∈ r.head :: r.body, a ∈ atomsOf G :=
      fun _ ha => mem_distinct.2 (List.mem_flatMap.2 ⟨r, hr, ha⟩)
    List.forall_mem_cons.1 mem

theorem closed_distinct [DecidableEq α] : Closed (distinctBy GroundRule.same G) I ↔ Closed G I := by
  refine ⟨forall_of_distinctBy fun r s same h body => ?_,
    fun h r hr => h r (mem_of_mem_distinctBy hr)⟩
  simp only [GroundRule.same, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq] at same
  exact same.1.1 ▸ h fun b hb => body b (same.1.2 b hb)

/-- Whatever closing `I` adds to it lies downstream of a rule that `I` violates. -/
theorem reaches_of_closure (h : closure G I a) :
    ¬I a → ∃ r ∈ G, (∀ b ∈ r.body, I b) ∧ ¬I r.head ∧ Reaches G r.head a := by
  refine closure_induction
    (Q := fun a => ¬I a → ∃ r ∈ G, (∀ b ∈ r.body, I b) ∧ ¬I r.head ∧ Reaches G r.head a)
    (fun _ h hn => absurd h hn) (fun r hr body hn => ?_) h
  by_cases missing : ∃ b ∈ r.body, ¬I b
  · have ⟨b, hb, hI⟩ := missing
    have ⟨s, hs, fires, off, path⟩ := (body b hb).2 hI
    exact ⟨s, hs, fires, off, path.step hr hb⟩
  · exact ⟨r, hr, fun b hb => Classical.byContradiction fun hI => missing ⟨b, hb, hI⟩, hn, .refl⟩

end QDL
