import QDL.Choices.Answer
import QDL.Choices.Parse
import QDL.Choices.Tuned

/-! All that the witness of a program with choices needs. -/
