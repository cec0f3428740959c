import QDL.Spec.Stages.Compact
import QDL.Proofs.Lists

/-! The compiler's bound on reach is one, and a linear-time check confirms it. -/

namespace QDL

variable {α : Type} {atoms : List α} {G : GroundProgram α}

/-- The graph of strong components, numbered along its edges, with a bound for each.
An island is a weak component. -/
structure Condensation (α : Type) where
  components : Nat
  component : α → Nat
  feeds : Nat → List Nat
  island : Nat → Nat
  bound : Nat → Nat

/-- A component's bound is at least its size plus the bounds of those that it feeds, or at least
the size of its island. The minimum that `reach_bounds` takes meets one or the other. -/
structure Condensation.Valid (C : Condensation α) (atoms : List α) (G : GroundProgram α) :
    Prop where
  numbered : ∀ a ∈ atoms, C.component a < C.components
  edges : ∀ r ∈ G, ∀ b ∈ r.body,
    C.component r.head = C.component b ∨ C.component r.head ∈ C.feeds (C.component b)
  forward : ∀ c < C.components, ∀ d ∈ C.feeds c, c < d ∧ d < C.components ∧ C.island d = C.island c
  bounded : ∀ c < C.components,
    count (C.component · = c) atoms + ((C.feeds c).map C.bound).sum ≤ C.bound c ∨
    count (fun a => C.island (C.component a) = C.island c) atoms ≤ C.bound c

/-- A path, perhaps empty, in the graph of components. -/
inductive Condensation.Path (C : Condensation α) : Nat → Nat → Prop where
  | refl (c : Nat) : Path C c c
  | cons {c d e : Nat} : d ∈ C.feeds c → Path C d e → Path C c e

namespace Condensation

variable {C : Condensation α} {c d e : Nat}

theorem Path.snoc (path : C.Path c d) (edge : e ∈ C.feeds d) : C.Path c e := by
  induction path with
  | refl => exact .cons edge (.refl e)
  | cons first _ ih => exact .cons first (ih edge)

theorem Valid.path {a b : α} (valid : C.Valid atoms G) (h : Reaches G a b) :
    C.Path (C.component a) (C.component b) := by
  induction h with
  | refl => exact .refl _
  | step _ hr hb ih => exact (valid.edges _ hr _ hb).elim (· ▸ ih) ih.snoc

theorem Valid.island (valid : C.Valid atoms G) (path : C.Path c d) (hc : c < C.components) :
    C.island d = C.island c := by
  induction path with
  | refl => rfl
  | cons edge _ ih =>
    have ⟨_, hd, same⟩ := valid.forward _ hc _ edge
    exact (ih hd).trans same

theorem count_union_le {S : Nat → α → Prop} {bound : Nat → Nat} {ds : List Nat}
    (h : ∀ d ∈ ds, count (S d) atoms ≤ bound d) :
    count (fun a => ∃ d ∈ ds, S d a) atoms ≤ (ds.map bound).sum := by
  induction ds with
  | nil => exact Nat.le_of_eq (count_eq_zero fun _ _ h => h.elim fun _ h => nomatch h.1)
  | cons d ds ih =>
    have ⟨here, rest⟩ := List.forall_mem_cons.1 h
    refine Nat.le_trans (count_le_add fun a _ ⟨e, he, hS⟩ => ?_) (Nat.add_le_add here (ih rest))
    exact (List.mem_cons.1 he).imp (fun (same : e = d) => same ▸ hS) fun he => ⟨e, he, hS⟩

theorem Valid.count_le (valid : C.Valid atoms G) (c : Nat) (hc : c < C.components) :
    count (fun a => C.Path c (C.component a)) atoms ≤ C.bound c := by
  rcases valid.bounded c hc with sum | island
  · have below := count_union_le (S := fun d a => C.Path d (C.component a)) fun d hd =>
      have ⟨_, within, _⟩ := valid.forward c hc d hd
      valid.count_le d within
    refine Nat.le_trans (count_le_add fun a _ path => ?_)
      (Nat.le_trans (Nat.add_le_add_left below _) sum)
    generalize C.component a = target at path
    cases path with
    | refl => exact .inl rfl
    | cons edge path => exact .inr ⟨_, edge, path⟩
  · exact Nat.le_trans (count_mono fun _ _ path => valid.island path hc) island
termination_by C.components - c
decreasing_by omega

theorem Valid.isReachBound (valid : C.Valid atoms G) :
    IsReachBound atoms G fun a => C.bound (C.component a) := fun a ha =>
  Nat.le_trans (count_mono fun _ _ => valid.path) (valid.count_le _ (valid.numbered a ha))

end Condensation

/-- An order of the atoms in which each component and each island is one span `(start, size)`.
It lets a check confirm their sizes without counting. -/
structure Layout (α : Type) where
  position : α → Nat
  atomAt : Nat → α
  componentSpan : Nat → Nat × Nat
  islandSpan : Nat → Nat × Nat

def inSpan (span : Nat × Nat) (p : Nat) : Bool := Nat.ble span.1 p && Nat.blt p (span.1 + span.2)

/-- A fixed number of lookups for each atom, dependency and component edge; each dependency also
searches the components that its source feeds. -/
def Condensation.check [DecidableEq α] (C : Condensation α) (L : Layout α) (atoms : List α)
    (G : GroundProgram α) : Bool :=
  atoms.all (fun a => Nat.blt (C.component a) C.components && decide (L.atomAt (L.position a) = a)
    && inSpan (L.componentSpan (C.component a)) (L.position a)
    && inSpan (L.islandSpan (C.island (C.component a))) (L.position a))
  && G.all (fun r => r.body.all fun b => Nat.beq (C.component r.head) (C.component b)
    || (C.feeds (C.component b)).any (Nat.beq (C.component r.head)))
  && (List.range C.components).all fun c =>
    (C.feeds c).all (fun d =>
      Nat.blt c d && Nat.blt d C.components && Nat.beq (C.island d) (C.island c))
    && (Nat.ble (L.islandSpan (C.island c)).2 (C.bound c)
      || Nat.ble ((L.componentSpan c).2 + ((C.feeds c).map C.bound).sum) (C.bound c))

theorem Layout.count_le (L : Layout α) {I : α → Prop} (span : Nat × Nat) (nodup : atoms.Nodup)
    (h : ∀ a ∈ atoms, I a → L.atomAt (L.position a) = a ∧ inSpan span (L.position a) = true) :
    count I atoms ≤ span.2 := by
  have := count_le_of_subset nodup ((List.range span.2).map fun k => L.atomAt (span.1 + k))
    (I := I) fun a ha hI => by
      have ⟨back, inside⟩ := h a ha hI
      simp only [inSpan, Bool.and_eq_true, Nat.ble_eq, Nat.blt_eq] at inside
      refine List.mem_map.2 ⟨L.position a - span.1, List.mem_range.2 (by omega), ?_⟩
      rwa [Nat.add_sub_cancel' inside.1]
  rw [List.length_map, List.length_range] at this
  exact this

theorem Condensation.valid_of_check [DecidableEq α] {C : Condensation α} {L : Layout α}
    (nodup : atoms.Nodup) (h : C.check L atoms G = true) : C.Valid atoms G := by
  simp only [check, Bool.and_eq_true, Bool.or_eq_true, List.all_eq_true, List.any_eq_true,
    Nat.blt_eq, Nat.ble_eq, Nat.beq_eq, decide_eq_true_eq, List.mem_range, and_assoc] at h
  obtain ⟨placed, edges, components⟩ := h
  refine ⟨fun a ha => (placed a ha).1,
    fun r hr b hb => (edges r hr b hb).imp_right fun ⟨_, hd, same⟩ => same ▸ hd,
    fun c hc => (components c hc).1,
    fun c hc => (components c hc).2.symm.imp
      (Nat.le_trans (Nat.add_le_add_right ?_ _)) (Nat.le_trans ?_)⟩
  · exact L.count_le _ nodup fun a ha same => ⟨(placed a ha).2.1, same ▸ (placed a ha).2.2.1⟩
  · exact L.count_le _ nodup fun a ha same => ⟨(placed a ha).2.1, same ▸ (placed a ha).2.2.2⟩

end QDL
