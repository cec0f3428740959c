import Lean.Data.Json.FromToJson.Basic
import QDL.Checker.StoredDatalog
import QDL.Spec.Stages.Compile

/-! The four stages of the `reference` encoding, run on a stored program, for tests to compare. -/

namespace QDL.Checker

open Lean (toJson)

/-- An atom is its place in the stored model, or `null`, and an ancilla is its gate's clause. -/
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

end QDL.Checker
