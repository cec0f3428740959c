import QDL.Spec.Stages.Compile
import QDL.Proofs.Binarize
import QDL.Proofs.Encode
import QDL.Proofs.Ground

/-! The correspondence theorem: every ground state of a compiled program is its least model. -/

namespace QDL

variable {P : Program} {D : Database} {N W : Nat} {σ : Spin GroundAtom → Bool}

/-- A ground state fixes every atom, auxiliary ones included, as the binarized program does. -/
theorem correspondence_binarized (safe : Safe P)
    (size : count (leastModel (binarize P) D) (spinAtoms P D) ≤ N) (hW : N < W)
    (h : IsGroundState (compileAt W P D) σ) (a : GroundAtom) :
    decode (spinAtoms P D) σ a ↔ leastModel (binarize P) D a :=
  have grounding := ground_keeps_leastModel (D := D) (binarize_safe safe)
  (reference_groundState_is_least (ground_binary (binarize_binary P)) (covers_atomsOf _)
    (Nat.le_trans (count_mono fun a _ => (grounding a).1) size) hW h a).trans (grounding a)

/-- At any weight above the size of the least model, auxiliary atoms included. -/
theorem correspondence_at (safe : Safe P) (plain : AuxFree P D)
    (size : count (leastModel (binarize P) D) (spinAtoms P D) ≤ N) (hW : N < W)
    (h : IsGroundState (compileAt W P D) σ) (a : GroundAtom) :
    decode (spinAtoms P D) σ a ∧ a.name.isAux = false ↔ leastModel P D a :=
  (and_congr_left' (correspondence_binarized safe size hW h a)).trans
    (binarize_keeps_leastModel plain a)

/-- At the weight that the compiler uses. -/
theorem correspondence (safe : Safe P) (plain : AuxFree P D) (h : IsGroundState (compile P D) σ)
    (a : GroundAtom) : decode (spinAtoms P D) σ a ∧ a.name.isAux = false ↔ leastModel P D a :=
  correspondence_at safe plain (count_le_length ..) (Nat.lt_succ_self _) h a

end QDL
