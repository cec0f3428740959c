import QDL.Spec.Choices.Stable

/-! What the rounds of `Program.derived` reach, and stable models as ranked models. -/

namespace QDL.Choices

def Rule.target (r : Rule) : Option Nat :=
  match r.head with
  | .atom a | .choice a => some a
  | .constraint => none

def Rule.Satisfied (r : Rule) (I : Nat → Bool) : Prop :=
  r.body.holds I I →
    match r.head with
    | .atom a => I a
    | .choice _ => True
    | .constraint => False

/-- Each true atom from `first` on has a rule whose body holds on atoms of lower rank. -/
def Ranked (rules : List Rule) (first : Nat) (I : Nat → Bool) (rank : Nat → Nat) : Prop :=
  ∀ a, first ≤ a → I a →
    ∃ r ∈ rules, r.target = some a ∧ r.body.holds (fun b => I b && rank b < rank a) I

def Program.headsInRange (P : Program) : Bool := P.rules.all (·.target.all (· < P.size))

variable {P : Program} {I : List Nat} {K K' A A' : Nat → Bool} {a : Nat}

theorem Body.holds_of {b : Body} (h : b.holds K A)
    (plain : ∀ t ∈ b.terms, t.2.negated = false → K t.2.atom → K' t.2.atom)
    (negated : ∀ t ∈ b.terms, t.2.negated → A t.2.atom = A' t.2.atom) : b.holds K' A' := by
  simp only [Body.holds, decide_eq_true_eq] at h ⊢
  refine Nat.le_trans h ?_
  clear h
  generalize b.terms = terms at plain negated
  induction terms with
  | nil => simp
  | cons t ts ih =>
    simp only [List.forall_mem_cons] at plain negated
    exact Nat.add_le_add (by grind) (ih plain.2 negated.2)

theorem Body.holds_mono {b : Body} (h : b.holds K A) (more : ∀ a, K a → K' a) : b.holds K' A :=
  Body.holds_of h (fun _ _ _ => more _) fun _ _ _ => rfl

theorem Rule.derives_mono {r : Rule} (h : r.derives K A a) (more : ∀ a, K a → K' a) :
    r.derives K' A a := by
  simp only [Rule.derives, Bool.and_eq_true] at h ⊢
  exact ⟨h.1, Body.holds_mono h.2 more⟩

theorem mem_derived {k : Nat} : a ∈ P.derived I (k + 1) ↔
    a < P.size ∧ ∃ r ∈ P.rules, r.derives (P.derived I k).contains I.contains a := by
  simp [Program.derived]

/-- Whatever is closed under the reduct holds all that it derives. -/
theorem derived_induction (K : Nat → Bool)
    (closed : ∀ a < P.size, ∀ r ∈ P.rules, r.derives K I.contains a → K a) :
    ∀ k a, a ∈ P.derived I k → K a
  | 0, _, h => nomatch h
  | k + 1, a, h => by
    obtain ⟨small, r, hr, h⟩ := mem_derived.mp h
    exact closed a small r hr <|
      Rule.derives_mono h fun b hb => derived_induction K closed k b (by simpa using hb)

theorem derived_grows : ∀ k a, a ∈ P.derived I k → a ∈ P.derived I (k + 1)
  | 0, _, h => nomatch h
  | k + 1, a, h => by
    obtain ⟨small, r, hr, h⟩ := mem_derived.mp h
    exact mem_derived.mpr ⟨small, r, hr, Rule.derives_mono h (by simpa using derived_grows k)⟩

theorem derived_eq_filter (k : Nat) :
    P.derived I k = (List.range P.size).filter (P.derived I k).contains := by
  cases k with
  | zero => simp [Program.derived]
  | succ k => exact List.filter_congr fun a ha => by grind [Program.derived]

/-- A round that changes anything adds an atom, so `size` rounds are enough. -/
theorem derived_settles : P.derived I (P.size + 1) = P.derived I P.size := by
  have sub (k : Nat) : (P.derived I k).Sublist (P.derived I (k + 1)) := by
    have : P.derived I k = (P.derived I (k + 1)).filter (P.derived I k).contains := by
      rw [derived_eq_filter (k + 1), List.filter_filter]
      exact (derived_eq_filter k).trans <|
        List.filter_congr fun a _ => by simpa using derived_grows k a
    exact this ▸ List.filter_sublist
  have (k : Nat) : P.derived I (k + 1) = P.derived I k ∨ k < (P.derived I (k + 1)).length := by
    induction k with
    | zero => cases P.derived I 1 <;> simp [Program.derived]
    | succ k ih =>
      rcases ih with same | long
      · left; rw [Program.derived, same]; exact same
      · have := (sub (k + 1)).eq_of_length_le
        grind
  have short : (P.derived I (P.size + 1)).length ≤ (List.range P.size).length :=
    List.length_filter_le ..
  grind

theorem derived_closed {r : Rule} (small : a < P.size) (hr : r ∈ P.rules)
    (h : r.derives (P.derived I P.size).contains I.contains a) : a ∈ P.derived I P.size :=
  derived_settles ▸ mem_derived.mpr ⟨small, r, hr, h⟩

theorem derived_ranks (k : Nat) : ∃ rank : Nat → Nat, (∀ a, rank a ≤ k) ∧
    ∀ a ∈ P.derived I k, ∃ r ∈ P.rules,
      r.derives (fun b => (P.derived I k).contains b && rank b < rank a) I.contains a := by
  induction k with
  | zero => exact ⟨fun _ => 0, by simp, by simp [Program.derived]⟩
  | succ k ih =>
    obtain ⟨rank, bounded, ih⟩ := ih
    refine ⟨fun a => if a ∈ P.derived I k then rank a else k + 1, by grind, fun a ha => ?_⟩
    have grows := derived_grows (P := P) (I := I) k
    by_cases old : a ∈ P.derived I k
    · obtain ⟨r, hr, h⟩ := ih a old
      exact ⟨r, hr, Rule.derives_mono h (by grind)⟩
    · obtain ⟨_, r, hr, h⟩ := mem_derived.mp ha
      exact ⟨r, hr, Rule.derives_mono h (by grind)⟩

theorem stable_satisfies (h : P.IsStable I) (heads : P.headsInRange) :
    ∀ r ∈ P.rules, r.Satisfied I.contains := by
  intro r hr holds
  have small := List.all_eq_true.mp heads r hr
  split
  next a eq =>
    have := derived_closed (I := I) (a := a) (by simpa [Rule.target, eq] using small) hr
    simpa [h.2, Rule.derives, eq, holds] using this
  next => trivial
  next eq => simp [h.1 r hr eq] at holds

theorem stable_ranked (h : P.IsStable I) :
    ∃ rank : Nat → Nat, (∀ a, rank a ≤ P.size) ∧ Ranked P.rules 0 I.contains rank := by
  obtain ⟨rank, bounded, ranked⟩ := derived_ranks (P := P) (I := I) P.size
  rw [h.2] at ranked
  refine ⟨rank, bounded, fun a _ ha => ?_⟩
  obtain ⟨r, hr, h⟩ := ranked a (by simpa using ha)
  simp only [Rule.derives, Bool.and_eq_true] at h
  exact ⟨r, hr, by grind [Rule.target], h.2⟩

/-- A model of the rules is stable if its reduct derives all of it. -/
theorem stable_of_derived (sorted : I = (List.range P.size).filter I.contains)
    (model : ∀ r ∈ P.rules, r.Satisfied I.contains) (founded : ∀ a ∈ I, a ∈ P.derived I P.size) :
    P.IsStable I := by
  refine ⟨fun r hr eq => by simpa [Rule.Satisfied, eq] using model r hr, ?_⟩
  have within := derived_induction (P := P) (I := I) I.contains (fun a _ r hr h => by
    have := model r hr
    grind [Rule.derives, Rule.Satisfied]) P.size
  exact (derived_eq_filter _).trans <| .trans (List.filter_congr (by grind)) sorted.symm

end QDL.Choices
