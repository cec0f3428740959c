import QDL.Witness.Answer
import QDL.Witness.Binarization
import QDL.Witness.Coefficients
import QDL.Witness.LazyIndex
import QDL.Witness.Weights

/-! The checker of witnesses, and its soundness: five checks, for the kernel or compiled. -/

namespace QDL.Witness

/-- What the compiler says that it did. It is not trusted: `Certified` does not mention it. -/
structure Hints where
  /-- The binarized program. -/
  plans : List Plan
  /-- The clauses, with their weights doubled. -/
  gates : List (Gate Nat)
  /-- The strength of a fact's gate. -/
  pin : Nat
  /-- Each atom's place in the derivation, from 1; 0 if it is false. -/
  rank : Nat → Nat
  reach : Reach
  index : ∀ rows, Index rows

namespace Hints

variable (H : Hints) (P : Program) (D : Database) (m : CompiledModel) (answer : List GroundAtom)

/-- The binarized program arises from the source by splits. -/
def binarization : Bool := checkBinarization P D (image Plan.rule H.plans)

/-- The clauses are all of its instances over the model's atoms, and nothing else. -/
def grounding : Bool := checkGrounding H.plans D m (H.index _) (rulesIn H.gates)

/-- The answer is closed under the clauses, and founded. -/
def derivation : Bool :=
  force (size m.atoms) fun n =>
    checkRanks n H.rank (rulesIn H.gates) && checkAnswer n H.rank (H.index (rowsOf m D)) answer

/-- No violation of a gate pays. -/
def weights : Bool := force (size m.atoms) (checkWeights H.pin · H.gates H.reach)

/-- The coefficients are the sum of the gates and the field. -/
def coefficients : Bool :=
  force (size m.atoms) (checkCoefficients H.pin · H.gates m.ising)

variable {H P D m answer}

/-- If the five checks pass, the witness's statement holds, whatever the hints are. -/
theorem certified (binarization : H.binarization P D = true) (grounding : H.grounding D m = true)
    (derivation : H.derivation D m answer = true) (weights : H.weights m = true)
    (coefficients : H.coefficients m = true) : Certified P D m answer := by
  simp only [Hints.binarization, Hints.grounding, Hints.derivation, Hints.weights,
    Hints.coefficients, force_eq, size_eq, image_eq, rulesIn_eq, Bool.and_eq_true] at *
  have ⟨covers, sufficient⟩ := checkWeights_sound weights
  have listed {J : Nat → Prop} (same : ∀ i < m.atoms.length, least (rulesOf H.gates) i ↔ J i) (a) :
      a ∈ answer ↔ a.name.isAux = false ∧ Named (rowsOf m D) (Live m.atoms.length J) a :=
    (checkAnswer_sound derivation.2 a).trans <| and_congr_right' <| exists_congr fun i =>
      and_congr_right' <| imp_congr_right fun spin =>
        (checkRanks_sound covers derivation.1 spin).symm.trans (same i spin)
  refine ⟨fun a => ?_, fun σ ground a => ?_, exists_groundState _⟩
  · rw [checkBinarization_sound binarization, checkGrounding_sound grounding]
    exact listed (fun _ _ => .rfl) a
  · have decodes := numbered_groundState_is_least (σ := σ) Nat.one_pos covers sufficient fun τ => by
      simpa only [checkCoefficients_sound coefficients] using ground τ
    rw [listed (J := (σ · = true)) fun i spin => (decodes i).symm.trans (and_iff_right spin),
      named_live]
    rfl

end Hints

end QDL.Witness
