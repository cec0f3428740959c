import Std.Data.HashMap.Basic
import QDL.Checker.Json
import QDL.Spec.Choices.Certified

/-! A stored model of a program with choices, read into the types that it mirrors. Trusted. -/

namespace QDL.Checker.Read

open Choices

/-- Twice the atom, plus one if it is negated. -/
def literal : Reader Choices.Literal := fun json => do
  let n ← nat json
  return ⟨n / 2, n % 2 = 1⟩

/-- The columns `weights` and `literals`, side by side. -/
def weighted {α : Type} (weight : Reader α) : Reader (Array (α × Choices.Literal)) := fun json => do
  paired (← key "weights" (array weight) json) (← key "literals" (array literal) json)

/-- Weights are not negative, so a bound below 0 is as good as 0. -/
def bodies : Reader (Array Body) := fun json => do
  let terms ← runs (← key "sizes" (array nat) json) (← weighted nat json)
  return (← paired terms (← key "bounds" (array int) json)).map fun (terms, b) => ⟨terms, b.toNat⟩

def choiceRules (known : Array Body) : Reader (List Choices.Rule) := fun json => do
  let heads ← paired (← key "heads" (array int) json) (← key "choice" (array nat) json)
  (← paired heads (← key "bodies" (array (entry known)) json)).toList.mapM fun
    | ((-1, 0), body) => pure ⟨.constraint, body⟩
    | ((.ofNat a, 0), body) => pure ⟨.atom a, body⟩
    | ((.ofNat a, 1), body) => pure ⟨.choice a, body⟩
    | _ => throw "an atom, a choice or a constraint expected"

def objective : Reader (List (List (Int × Choices.Literal))) := fun json => do
  let count := (← key "priorities" (array int) json).size
  let terms ← paired (← key "levels" (array (entry (.range count))) json) (← weighted int json)
  return (List.range count).map fun level => ((terms.filter (·.1 = level)).map (·.2)).toList

def groundProgram : Reader Choices.Program := key "ground" fun json => do
  let rules ← key "rules" (choiceRules (← key "bodies" bodies json)) json
  return ⟨← key "atoms" nat json, rules, ← key "objective" objective json⟩

/-- Each text that an answer may list, and the conjunction under which it does. -/
def outputs : Reader (List (String × Body)) := key "ground" <| key "outputs" fun json => do
  let conditions ← runs (← key "sizes" (array nat) json) (← key "literals" (array literal) json)
  let all ← paired (← key "texts" (array string) json) conditions
  return (← paired (← key "shown" (array nat) json) all).toList.filterMap
    fun (shown, text, literals) =>
      if shown = 0 then none else some (text, ⟨literals.map (1, ·), literals.length⟩)

/-- The rows of the level -1. The others are costs, which show in the coefficients. -/
def hardRows : Reader (List Row) := fun json => do
  let terms ← paired (← key "coefficients" (array int) json) (← key "spins" (array nat) json)
  let forms ← paired (← runs (← key "sizes" (array nat) json) terms)
    (← key "constants" (array int) json)
  let penalties ← paired (← key "square" (array nat) json) (← key "weights" (array nat) json)
  return (← paired (← key "levels" (array int) json) (← paired forms penalties)).toList.filterMap
    fun (level, (terms, constant), square, weight) =>
      if level = -1 then some ⟨terms, constant, square != 0, weight⟩ else none

def decoding : Reader Decoding := fun json =>
  return ⟨← key "spins" nat json, (← bodies json).toList, ← key "atoms" (list literal) json⟩

/-- A model in the encoding `completion`. -/
def choiceModel : Reader Choices.Model := fun json => do
  let (ising, offset) ← key "ising" (ising 4) json
  return {
    ising, offset
    decoding := ← key "decoding" decoding json
    rows := ← key "penalties" hardRows json
    scales := ← key "penalties" (key "scales" (list int)) json }

end QDL.Checker.Read
