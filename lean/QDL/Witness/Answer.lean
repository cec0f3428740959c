import QDL.Witness.Grounding

/-! The checks that ranked atoms are the least model of some clauses, and are the answer. -/

namespace QDL.Witness

/-- A false atom has rank 0. A true one has a higher rank than the atoms that derive it. -/
def isTrue (rank : Nat → Nat) (i : Nat) : Bool := Nat.ble 1 (rank i)

/-- No clause is violated, and every true head has a clause whose body is true and earlier. -/
def checkRanks (n : Nat) (rank : Nat → Nat) (G : GroundProgram Nat) : Bool :=
  every G (fun r => branch (every r.body (isTrue rank)) (isTrue rank r.head) true) &&
    sameSets (image ([·]) (those (isTrue rank) (List.range n))) (image ([·.head]) (those (fun r =>
      every r.body fun b => branch (isTrue rank b) (Nat.ble (rank b).succ (rank r.head)) false) G))

theorem checkRanks_sound {n : Nat} {rank : Nat → Nat} {G : GroundProgram Nat}
    (covers : Covers (List.range n) G) (h : checkRanks n rank G = true) {i : Nat} (spin : i < n) :
    least G i ↔ isTrue rank i = true := by
  rw [checkRanks, Bool.and_eq_true] at h
  refine ⟨fun hi => hi (isTrue rank · = true) fun r hr body => ?_, ?_⟩
  · simpa only [every_iff.2 body, branch_eq, ↓reduceIte] using every_iff.1 h.1 r hr
  induction e : rank i using Nat.strongRecOn generalizing i with
  | ind k ih =>
    intro up
    have derived := (mem_of_sameSets h.2 [i]).1 (by simpa using ⟨spin, up⟩)
    simp only [image_eq, those_eq, List.mem_map, List.mem_filter, every_iff, List.cons.injEq,
      and_true] at derived
    obtain ⟨r, ⟨hr, earlier⟩, rfl⟩ := derived
    refine least_closed r hr fun b hb => ?_
    have ⟨up, below⟩ : isTrue rank b = true ∧ rank b + 1 ≤ rank r.head := by
      simpa using earlier b hb
    exact ih (rank b) (e ▸ below) (List.mem_range.1 ((covers r hr).2 b hb)) rfl up

/-- The answer's atoms are those rows that are true or folded, and not auxiliary. -/
def checkAnswer (n : Nat) (rank : Nat → Nat) {rows : List Row} (index : Index rows)
    (answer : List GroundAtom) : Bool :=
  sameSets (image (fun a => (numberOf index a).toList) answer) <| image ([·.2]) <|
    those (fun row => branch row.1.name.isAux false
      (branch (Nat.ble n row.2) true (isTrue rank row.2)))
      rows

theorem checkAnswer_sound {n : Nat} {rank : Nat → Nat} {m : CompiledModel} {D : Database}
    {answer : List GroundAtom} {index : Index (rowsOf m D)}
    (h : checkAnswer n rank index answer = true) (a : GroundAtom) :
    a ∈ answer ↔ a.name.isAux = false ∧ Named (rowsOf m D) (Live n (isTrue rank · = true)) a := by
  have same := mem_of_sameSets h
  have wanted (row : Row) :
      branch row.1.name.isAux false (branch (Nat.ble n row.2) true (isTrue rank row.2)) = true ↔
        row.1.name.isAux = false ∧ Live n (isTrue rank · = true) row.2 := by
    by_cases spin : row.2 < n <;> simp [Live, spin, ← Nat.not_lt]
  simp only [image_eq, those_eq, List.mem_map, List.mem_filter, wanted] at same
  have row_of {b : GroundAtom} {i : Nat} (h : (numberOf index b).toList = [i]) :
      (b, i) ∈ rowsOf m D := by
    cases found : numberOf index b <;> rw [found] at h <;> cases h
    exact mem_of_numberOf found
  constructor
  · intro ha
    obtain ⟨⟨b, i⟩, ⟨row, plain, live⟩, e⟩ := (same _).1 ⟨a, ha, rfl⟩
    cases rowsOf_unique (row_of e.symm) row
    exact ⟨plain, i, row, live⟩
  · intro ⟨plain, i, row, live⟩
    have ⟨b, hb, e⟩ := (same [i]).2 ⟨(a, i), ⟨row, plain, live⟩, rfl⟩
    exact rowsOf_unique (row_of e) row ▸ hb

end QDL.Witness
