import Lean.Compiler.ImplementedByAttr
import Lean.Elab.Command
import Lean.Util.CollectAxioms
import QDL

/-! The build fails here if any declaration of QDL rests on a gap or on any but the three standard
axioms, or has compiled code that is not proved to be its definition. -/

open Lean in
run_cmd do
  let env ← getEnv
  let mut audited : Nat := 0
  for module in env.header.moduleNames, data in env.header.moduleData do
    unless module.getRoot = `QDL do continue
    for info in data.constants do
      audited := audited + 1
      for used in ← collectAxioms info.name do
        unless used ∈ [``propext, ``Classical.choice, ``Quot.sound] do
          logError m!"{info.name} rests on {used}"
      if (Compiler.getImplementedBy? env info.name).isSome || isExtern env info.name then
        logError m!"{info.name} runs other code than its definition"
  logInfo m!"{audited} declarations audited"
