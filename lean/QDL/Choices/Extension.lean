import QDL.Choices.Decoding
import QDL.Choices.Table

/-! Stratified rules for new atoms, which a proof may add to any stable model. -/

namespace QDL.Choices

structure Extension where
  rules : List Rule
  /-- A level for each new atom, which a loop shares. The program's atoms have level 0. -/
  levels : List Nat

def Extension.size (E : Extension) (P : Program) : Nat := P.size + E.levels.length

def Extension.level (P : Program) (levels : Table Nat) (a : Nat) : Nat :=
  if a < P.size then 0 else (levels.get (a - P.size)).getD 0

/-- The rules define new atoms, and the program reads none of them. -/
def Extension.fits (E : Extension) (P : Program) : Bool :=
  let levels := Table.ofList E.levels
  let size := E.size P
  stratified E.rules (Extension.level P levels) &&
    E.rules.all (·.target.all fun a => P.size ≤ a && a < size) &&
    P.rules.all (·.body.terms.all (·.2.atom < P.size))

variable {P : Program} {E : Extension} {I : List Nat}

theorem lt_size_of_stable (stable : P.IsStable I) {a : Nat} (mem : a ∈ I) : a < P.size := by
  rw [← stable.2, derived_eq_filter] at mem
  exact List.mem_range.mp (List.mem_filter.mp mem).1

/-- The new rules have a ranked model in which the program's atoms are as given. -/
theorem Extension.exists_values (checked : E.fits P) (small : ∀ a ∈ I, a < P.size) :
    ∃ (J : Nat → Bool) (rank : Nat → Nat), (∀ a < P.size, J a = I.contains a) ∧
      (∀ r ∈ E.rules, r.Satisfied J) ∧ (∀ a, rank a ≤ E.size P) ∧ Ranked E.rules P.size J rank := by
  simp only [Extension.fits, Bool.and_eq_true, List.all_eq_true] at checked
  obtain ⟨⟨layered, new⟩, -⟩ := checked
  let Q : Program := ⟨E.size P, I.map (⟨.atom ·, ⟨[], 0⟩⟩) ++ E.rules, []⟩
  have mem {r : Rule} : r ∈ Q.rules ↔ (∃ a ∈ I, ⟨.atom a, ⟨[], 0⟩⟩ = r) ∨ r ∈ E.rules := by simp [Q]
  obtain ⟨J, stable⟩ := stratified_exists (P := Q) (level := Extension.level P (.ofList E.levels)) <|
    List.all_eq_true.mpr fun r hr => by
      rcases mem.mp hr with ⟨a, _, rfl⟩ | hr
      · rfl
      · exact List.all_eq_true.mp layered r hr
  have satisfied := stable_satisfies stable <| List.all_eq_true.mpr fun r hr => by
    rcases mem.mp hr with ⟨a, ha, rfl⟩ | hr
    · exact decide_eq_true (Nat.lt_add_right _ (small a ha))
    · have := new r hr
      cases eq : r.target <;> simp [eq, Q] at this ⊢
      exact this.2
  obtain ⟨rank, bounded, ranked⟩ := stable_ranked stable
  refine ⟨J.contains, rank, fun a old => Bool.eq_iff_iff.mpr ⟨fun true => ?_, fun true => ?_⟩,
    fun r hr => satisfied r (mem.mpr (.inr hr)), bounded, fun a fresh true => ?_⟩
  · obtain ⟨r, hr, target, _⟩ := ranked a (Nat.zero_le _) true
    rcases mem.mp hr with ⟨b, hb, rfl⟩ | hr
    · grind [Rule.target]
    · have := new r hr
      simp [target] at this
      omega
  · simpa [Rule.Satisfied, Body.holds] using
      satisfied _ (mem.mpr (.inl ⟨a, by simpa using true, rfl⟩))
  · obtain ⟨r, hr, target, holds⟩ := ranked a (Nat.zero_le _) true
    rcases mem.mp hr with ⟨b, hb, rfl⟩ | hr
    · have := small b hb
      grind [Rule.target]
    · exact ⟨r, hr, target, holds⟩

/-- A stable model extends to a ranked model of all the rules. -/
theorem Extension.exists_model (checked : E.fits P) (heads : P.headsInRange) (stable : P.IsStable I) :
    ∃ (J : Nat → Bool) (rank : Nat → Nat), (∀ a < P.size, J a = I.contains a) ∧
      (∀ r ∈ P.rules ++ E.rules, r.Satisfied J) ∧ (∀ a, rank a ≤ P.size + E.size P) ∧
        Ranked (P.rules ++ E.rules) 0 J rank := by
  obtain ⟨J, late, same, satisfied, lateBound, lateRanked⟩ :=
    Extension.exists_values checked fun _ => lt_size_of_stable stable
  obtain ⟨early, earlyBound, earlyRanked⟩ := stable_ranked stable
  simp only [Extension.fits, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq] at checked
  have reads := checked.2
  refine ⟨J, fun a => if a < P.size then early a else P.size + late a, same,
    List.forall_mem_append.mpr ⟨fun r hr holds => ?_, satisfied⟩, fun a => ?_, fun a _ true => ?_⟩
  · have kept := stable_satisfies stable heads r hr <| Body.holds_of holds
      (fun t ht _ true => same _ (reads r hr t ht) ▸ true) fun t ht _ => same _ (reads r hr t ht)
    have small := List.all_eq_true.mp heads r hr
    cases head : r.head with
    | atom a =>
      simp only [head] at kept ⊢
      rwa [same a (by simpa [Rule.target, head] using small)]
    | choice a => trivial
    | constraint => simp [head] at kept
  · have := earlyBound a
    have := lateBound a
    dsimp only
    split <;> omega
  · by_cases old : a < P.size
    · obtain ⟨r, hr, target, holds⟩ := earlyRanked a (Nat.zero_le _) (same a old ▸ true)
      refine ⟨r, List.mem_append_left _ hr, target, Body.holds_of holds (fun t ht _ known => ?_)
        fun t ht _ => (same _ (reads r hr t ht)).symm⟩
      simpa only [if_pos old, if_pos (reads r hr t ht), same _ (reads r hr t ht)] using known
    · obtain ⟨r, hr, target, holds⟩ := lateRanked a (by omega) true
      refine ⟨r, List.mem_append_right _ hr, target, Body.holds_mono holds fun b known => ?_⟩
      have := earlyBound b
      simp only [Bool.and_eq_true, decide_eq_true_eq, if_neg old] at known ⊢
      exact ⟨known.1, by split <;> omega⟩

end QDL.Choices
