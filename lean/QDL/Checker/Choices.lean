import QDL.Checker.StoredChoices
import QDL.Choices.Witness

/-! The checks of a program with choices, on a stored model or on a reported answer. -/

namespace QDL.Checker

open Choices

theorem Verdict.accepts {verdict : Verdict} (h : verdict.failed = []) :
    Choices.Verdict.Accepts verdict := by
  simpa [Verdict.failed, Choices.Verdict.Accepts] using h

def checkChoices (stored : Json) (hints : String) : Parsed Verdict :=
  return verdict (← Read.groundProgram stored) (← Read.choiceModel stored) (.ofText hints)

/-- If the compiled checker names no failed check, the model in the file is certified. -/
theorem checkChoices_sound {stored hints found P M} (ran : checkChoices stored hints = .ok found)
    (program : Read.groundProgram stored = .ok P) (model : Read.choiceModel stored = .ok M)
    (passed : found.failed = []) : Choices.Certified P M := by
  rw [checkChoices, program, model] at ran
  cases ran
  exact certified_of_verdict (Verdict.accepts passed)

/-- The checks of a tuned model. With `faithful`, no row may be narrowed. -/
def checkTuned (faithful : Bool) (stored : Json) (hints tuning : String) : Parsed Verdict :=
  return tunedVerdict (← Read.groundProgram stored) (← Read.choiceModel stored) (.ofText hints)
    (.ofNumbers (numbersOf tuning)) faithful

/-- If the compiled checker names no failed check, the model is sound, and faithful if asked. -/
theorem checkTuned_sound {faithful stored hints tuning found P M}
    (ran : checkTuned faithful stored hints tuning = .ok found)
    (program : Read.groundProgram stored = .ok P) (model : Read.choiceModel stored = .ok M)
    (passed : found.failed = []) : Sound P M ∧ (faithful → Faithful P M) := by
  rw [checkTuned, program, model] at ran
  cases ran
  have accepted := Verdict.accepts passed
  exact ⟨sound_of_verdict accepted, fun asked => faithful_of_verdict (asked ▸ accepted)⟩

/-- Each claim has the keys `answer` and `cost`, and the hint `order`. Texts are numbered in the
order in which they first occur. -/
def checkAnswers (stored claims : Json) : Parsed Verdict := do
  let P ← Read.groundProgram stored
  let outputs ← Read.outputs stored
  let claim : Reader Verdict := fun json => do
    let answer ← Read.key "answer" (Read.list Read.string) json
    let table := (outputs.map (·.1) ++ answer).foldl (fun seen t => seen.insertIfNew t seen.size)
      ({} : Std.HashMap String Nat)
    return answerVerdict P (outputs.map fun (text, body) => (table[text]!, body))
      (answer.map (table[·]!)) (← Read.key "cost" (Read.list Read.int) json)
      (← Read.key "order" (Read.list Read.nat) json)
  List.flatten <$> Read.list claim claims

end QDL.Checker
