import QDL.Proofs.Examples
import QDL.Witness.Check

/-! The build fails here if a result rests on a gap, or on any but the three standard axioms. -/

namespace QDL

/-- A mention of a theorem, which makes its axioms those of `audited`. -/
def uses {α : Sort u} (_ : α) : Prop := True

def audited : List Prop := [
  -- With all three named, the message below does not depend on which of them the proofs need.
  uses @propext, uses @Classical.choice.{1}, uses @Quot.sound.{1},

  uses @leastModel_isModel, uses @facts_as_rules,
  uses @split_keeps_leastModel, uses @Splits.keeps_leastModel, uses @binarize_keeps_leastModel,
  uses @binarize_binary, uses @binarize_safe,
  uses @Safe.args_mem_constants, uses @ground_keeps_leastModel,
  uses @sat_iff_closed, uses @least_isMinOnes,
  uses @gate_floor_and_gap, uses @groundState_is_least, uses @numbered_groundState_is_least,
  uses @sufficient_of_size, uses @reference_groundState_is_least,
  uses @correspondence_binarized, uses @correspondence_at, uses @correspondence,
  uses @energy_twoLocal, uses @exists_groundState,

  uses @assuming_keeps_least, uses @groundTyped_keeps_leastModel, uses @compact_correspondence,
  uses @closing_lowers_energy, uses @leastWeights_suffice, uses @compactWeights_suffice,
  uses @Condensation.Valid.isReachBound, uses @Condensation.valid_of_check,
  uses @meet, uses @restrict_keeps_least, uses @reweighting, uses @closed_and_founded_iff,
  uses @splitting, uses @closure_iff_assuming,

  uses @IsRanked.isStable, uses @IsStable.exists_ranks,
  uses @best_of_feasible, uses @groundState_is_optimal,

  uses @Witness.Hints.certified,

  uses Examples.long_binarized, uses Examples.long_solved, uses Examples.transitive_size,
  uses Examples.transitive_solved, uses Examples.tied_solved, uses Examples.cycle_solved,
  uses Examples.cycle_energies, uses Examples.compact_solved,
  uses Examples.unfounded_unsatisfiable, uses Examples.cover_solved]

/-- info: 'QDL.audited' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in
#print axioms audited

end QDL
