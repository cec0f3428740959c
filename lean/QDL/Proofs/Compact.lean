import QDL.Proofs.Binarize
import QDL.Proofs.Ground
import QDL.Proofs.Pieces
import QDL.Proofs.Weights

/-! Typed grounding keeps the least model; the correspondence theorem for `compact`. -/

namespace QDL

variable {P Q : Program} {D : Database} {domains : Domains}

theorem ClosedUnderFlow.holds_leastModel (flow : ClosedUnderFlow domains P D) (a : GroundAtom)
    (h : leastModel P D a) : typedBase domains P D a = true := by
  refine h (typedBase domains P D · = true) ⟨flow.facts, fun r hr θ body tests => ?_⟩
  show typedBase domains P D (r.head.apply θ) = true
  rw [typedBase, derived_head hr]
  refine List.all_eq_true.2 fun (c, place) mem => decide_eq_true ?_
  have found : (r.head.terms.map (Term.apply θ))[place]? = some c :=
    List.mem_zipIdx_iff_getElem?.1 mem
  rw [List.getElem?_map] at found
  have ⟨t, ht, value⟩ := Option.map_eq_some_iff.1 found
  have allows : t.apply θ = c ∧ ∀ test ∈ r.comparisons, test.operator = .eq → test.holds θ = true :=
    ⟨value, fun test h _ => tests test h⟩
  simp only [Atom.apply, List.length_map]
  exact flow.rules r hr place t c ht ⟨⟨θ, allows⟩, fun b hb => ⟨θ, allows, body b hb⟩⟩

/-- Typed grounding, with the facts folded in, keeps the least model. -/
theorem groundTyped_keeps_leastModel (safe : Safe P) (flow : ClosedUnderFlow domains P D)
    (a : GroundAtom) : a ∈ D ∨ least (groundTyped domains P D) a ↔ leastModel P D a := by
  have grounding := groundWithin_keeps_leastModel safe flow.holds_leastModel
  have folding := assuming_keeps_least (facts := fun a => decide (a ∈ D))
    (fun a h => (grounding a).2 ((leastModel_isModel P D).facts a (of_decide_eq_true h))) a
  rw [← grounding, ← folding, decide_eq_true_eq]
  exact or_congr_right (forall_congr' fun _ => imp_congr_left closed_distinct)

/-- After any splits that leave two derived atoms a body, over any domains closed under flow and
with any bound on reach: the facts and a ground state make up the least model. -/
theorem compact_correspondence {bound : GroundAtom → Nat} {σ : Spin GroundAtom → Bool}
    (splits : Splits P D Q) (safe : Safe Q) (flow : ClosedUnderFlow domains Q D) :
    let G := groundTyped domains Q D
    Binary G → IsReachBound (atomsOf G) G bound →
    IsGroundState (compact (compactWeights bound) (atomsOf G) (clauses G)) σ →
    ∀ a : GroundAtom, a.name.isAux = false →
      (a ∈ D ∨ decode (atomsOf G) σ a ↔ leastModel P D a) := by
  intro G binary reach ground a plain
  rw [compactWeights_suffice binary (covers_atomsOf G) reach ground,
    groundTyped_keeps_leastModel safe flow, splits.keeps_leastModel plain]

end QDL
