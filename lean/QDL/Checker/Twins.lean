import Lean.Data.Json.FromToJson.Basic
import QDL.Checker.StoredChoices
import QDL.Checker.StoredDatalog
import QDL.Spec.Stages.Compile

/-! The specification, run on a stored program, for tests to compare with Python and clingo. -/

namespace QDL.Checker

open Lean (toJson)

/-- The four stages of the `reference` encoding. An atom is its place in the stored model, or
`null`, and an ancilla is its gate's clause. -/
def runTwins (stored : Json) : Parsed Json := do
  let (P, D) ← Read.source stored
  let known := (← Read.hornModel stored).atoms
  let place (a : GroundAtom) : Json := toJson (known.idxOf? a)
  let spell (c : Clause GroundAtom) : Json := toJson ((c.rule.head :: c.rule.body).map place)
  let formula := clauses (ground (binarize P) D)
  let label : Spin GroundAtom → Json
    | .atom a => place a
    | .ancilla z => toJson ((formula.filter (·.ancillas = 1))[z]?.map spell)
  let ising := (compile P D).relabel label
  return .mkObj [
    ("rules", toJson (binarize P).length),
    ("atoms", toJson ((spinAtoms P D).map place)),
    ("clauses", toJson (formula.map spell)),
    ("fields", toJson ising.fields),
    ("couplings", toJson (ising.couplings.map fun (i, j, J) => [i, j, toJson J]))]

/-- Tries the definition of a stable model on every set of atoms. -/
def runStable (stored : Json) : Parsed Json := do
  let P ← Read.groundProgram stored
  let outputs ← Read.outputs stored
  let sets := (List.range P.size).foldr (fun a later => later ++ later.map (a :: ·)) [[]]
  let stable := sets.filter (P.IsStable ·)
  return toJson <| stable.map fun I => Lean.Json.mkObj [
    ("answer", toJson ((outputs.filter (·.2.holds I.contains I.contains)).map (·.1))),
    ("cost", toJson (P.cost I)),
    ("optimal", toJson (stable.all fun J => ¬P.cost J < P.cost I))]

end QDL.Checker
