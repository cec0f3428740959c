import QDL.Checker.StoredDatalog
import QDL.Witness.Check
import QDL.Witness.HashIndex

/-! The five checks of a witness, on a stored Datalog model and a file of hints. -/

namespace QDL.Checker

open Witness

namespace Read

def plan (V : Vocabulary) : Reader Plan := fun json => do
  let step : Reader Step := fun json =>
    Step.test <$> V.comparison json <|>
      return .scan (← V.atom json) (← key "skip" (list bool) json)
  return ⟨← key "head" V.atom json, ← key "steps" (list step) json⟩

def table (name : String) : Reader (Array Nat) := key name (array nat)

def reach : Reader Reach := fun json => do
  let column (name : String) := (fun (xs : Array Nat) i => xs.getD i 0) <$> table name json
  return ⟨(← table "bound" json).size, ← column "component", ← column "position", ← column "atomAt",
    ← column "componentStart", ← column "island", ← column "islandStart", ← column "bound",
    ← column "feedsStart", ← column "feeds"⟩

/-- The ways in which the plans search each name. -/
def searches (plans : List Plan) : Std.HashMap Name (List (List Bool)) :=
  (plans.flatMap Plan.steps).foldl (init := {}) fun
    | found, .scan atom skip => found.insert atom.name ((found.getD atom.name [[]]).insert skip)
    | found, .test _ => found

def hints (stored : Json) : Reader Hints := fun json => do
  let V ← (← vocabulary stored).binarized stored
  let plans ← key "plans" (list (plan V)) json
  let weights ← key "gates" (table "weight") stored
  let gates ← paired (← key "clauses" clauses stored).toArray weights
  let rank ← table "rank" json
  let expected := searches plans
  return {
    plans
    gates := gates.toList.map fun (clause, weight) => ⟨clause, 2 * weight⟩
    pin := ← key "pin" nat json
    rank := (rank.getD · 0)
    reach := ← key "reach" reach json
    index := .hashed (expected.getD · [[]]) }

end Read

def datalogVerdict (H : Hints) (P : Program) (D : Database) (m : CompiledModel)
    (answer : List GroundAtom) : Verdict := [
  ("binarization", H.binarization P D), ("grounding", H.grounding D m),
  ("derivation", H.derivation D m answer), ("weights", H.weights m),
  ("coefficients", H.coefficients m)]

/-- If the compiled checker names no failed check, the statement of a witness holds. -/
theorem datalogVerdict_sound {H : Hints} {P : Program} {D : Database} {m : CompiledModel}
    {answer : List GroundAtom} (h : (datalogVerdict H P D m answer).failed = []) :
    Certified P D m answer := by
  simp [Verdict.failed, datalogVerdict] at h
  exact H.certified h.1 h.2.1 h.2.2.1 h.2.2.2.1 h.2.2.2.2

/-- The key `answer` of the hints lists places among the model's atoms and then its facts. -/
def checkDatalog (stored hints : Json) : Parsed Verdict := do
  let (P, D) ← Read.source stored
  let m ← Read.hornModel stored
  let answer ← Read.key "answer" (Read.list (Read.entry (m.atoms ++ D).toArray)) hints
  let offset ← Read.key "ising" (Read.key "offset" (Read.scaled 2)) stored
  return datalogVerdict (← Read.hints stored hints) P D m answer ++ [("coefficients", offset == 0)]

end QDL.Checker
