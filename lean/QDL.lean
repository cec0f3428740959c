import QDL.Checker.Main
import QDL.Choices.Example
import QDL.Proofs.Examples

/-! QDL's proofs and its checker. The specification is in `QDL/Spec`. -/
