import QDL.Choices.Witness
import QDL.Proofs.Ising

/-! The hypotheses of `certified_of_verdict` and `isAnswer_of_verdict`, met on one program:

    { a; b }.  p :- a.  p :- b.  :- not p.  #minimize { 2 : a; 3 : b }.

The model and the hints are those in the witness that `qdl certify -o` writes for it. -/

namespace QDL.Choices.Example

def program : Program where
  size := 3
  rules := [
    ⟨.choice 0, ⟨[], 0⟩⟩, ⟨.choice 1, ⟨[], 0⟩⟩,
    ⟨.atom 2, ⟨[(1, ⟨0, false⟩)], 1⟩⟩, ⟨.atom 2, ⟨[(1, ⟨1, false⟩)], 1⟩⟩,
    ⟨.constraint, ⟨[(1, ⟨2, true⟩)], 1⟩⟩]
  objective := [[(3, ⟨1, false⟩), (2, ⟨0, false⟩)]]

/-- A spin each for `a` and `b`. Presolve has found that `p` is true. -/
def model : Model where
  ising := ⟨[(0, 1), (1, 3)], [(0, 1, 3)]⟩
  offset := 13
  decoding := ⟨2, [], [⟨1, false⟩, ⟨2, false⟩, ⟨0, false⟩]⟩
  rows := [⟨[(1, 0), (1, 1)], -1, false, 3⟩]
  scales := [1]

def hints : Hints := .ofNumbers
  [2, 0, 2, 2, 0, 0, 3, 2, 2, 5, 1, 0, 3, 0, 0, 0, 0, 1, 0, 0, 9, 0, 1, 1, 5, 2, 1, 0, 0, 1, 1, 10,
   2, 1, 0, 0, 0, 0, 1, 0, 0, 2, 1, 13, 1, 5, 2, 1, 1, 0, 3, 1, 0, 1, 9, 1, 7, 0, 2, 1, 13, 1, 10,
   2, 1, 1, 0, 3, 1, 0, 1, 10, 1, 8, 0, 1, 1, 13, 0, 1, 4, 1, 17, 18, 3, 0, 0, 0, 1, 0, 0, 0, 0, 1,
   0, 0, 0, 0, 1, 0, 2, 2, 10, 20, 3, 5, 0, 0, 1, 0, 3, 1, 0, 1, 13, 1, 1, 1, 0, 3, 1, 0, 1, 14, 1,
   1, 1, 0, 3, 1, 0, 1, 15, 1, 1, 3, 1, 0, 3, 1, 0, 1, 19, 1, 7, 1, 0, 3, 1, 0, 1, 20, 1, 8, 1, 0,
   3, 1, 0, 1, 21, 1, 18, 6, 0, 0, 0, 0, 0, 0, 1, 0, 0, 2, 1, 2, 2, 0, 10, 0, 2, 0, 0, 0, 2, 2, 0,
   2, 5, 1, 1, 1, 0, 3, 1, 0, 1, 13, 1, 9, 3, 2, 0, 10, 4, 2, 1, 15, 0, 5, 0, 0, 0, 0, 0, 1, 0, 2,
   0, 0, 2, 0, 10, 0, 0]

theorem certified : Certified program model := certified_of_verdict (H := hints) (by decide +kernel)

/-- The program has a stable model, so a ground state exists and spells an optimal one. -/
theorem solved : ∃ σ I, IsGroundState model.ising σ ∧ model.decoding.Spells σ I ∧
    program.IsOptimal I := by
  obtain ⟨σ, ground⟩ := exists_groundState model.ising
  obtain ⟨I, spells, -⟩ := certified.decodes σ
  exact ⟨σ, I, ground, spells, (certified.ground ⟨[0, 2], by decide⟩ σ I ground spells).1⟩

/-- Where `a` is shown as the text 7, that text alone is an answer of cost 2. -/
theorem answered : IsAnswer program [(7, ⟨[(1, ⟨0, false⟩)], 1⟩)] [7] [2] :=
  isAnswer_of_verdict (order := [0, 2]) (by decide +kernel)

end QDL.Choices.Example
