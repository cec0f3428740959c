import Std.Data.HashMap.Basic
import QDL.Checker.Json
import QDL.Spec.Stages.Encode
import QDL.Witness.Statement

/-! A stored Datalog model, read into the types that it mirrors. Trusted. -/

namespace QDL.Checker.Read

/-- The text of a string constant, from its spelling after the opening quote. -/
def unquoted : List Char → List Char
  | [] | ['"'] => []
  | '\\' :: c :: rest => (if c = 'n' then '\n' else c) :: unquoted rest
  | c :: rest => c :: unquoted rest

/-- A number, whole or spelled as a decimal. -/
def number? : Json → Option Lean.JsonNumber
  | .num value => value
  | .str spelling =>
    if spelling.front.isDigit || spelling.front = '-' then
      (document Lean.Json.getNum? spelling).toOption
    else none
  | _ => none

/-- Numbers are multiplied by `10 ^ places` to make them whole, which keeps their order. -/
def constant (places : Nat) : Reader Const := fun json => do
  if let some value := number? json then return .int (← scaled (10 ^ places) (.num value))
  match (← string json).toList with
  | '"' :: rest => return .string ((unquoted rest).map Char.toNat)
  | name => return .symbol (name.map Char.toNat)

abbrev Predicate := String × Nat

def predicate : Reader Predicate := fun json =>
  return (← key "name" string json, ← key "arity" nat json)

/-- What it takes to read the atoms of one file. -/
structure Vocabulary where
  places : Nat
  constants : Array Const
  /-- The numbers of the predicates that binarization made up. -/
  auxiliary : Std.HashMap Predicate Nat := {}

def vocabulary : Reader Vocabulary := fun json => do
  let numbers := (← key "constants" (array pure) json).filterMap number?
  let places := numbers.foldl (max · ·.exponent) 0
  return { places, constants := ← key "constants" (array (constant places)) json }

namespace Vocabulary

variable (V : Vocabulary)

/-- With the auxiliary predicates, numbered from 1 in the order of their rules. -/
def binarized : Reader Vocabulary := fun json => do
  let head : Reader Predicate := key "head" fun atom =>
    return (← key "name" string atom, (← key "terms" (array pure) atom).size)
  let madeUp := Std.HashMap.unitOfList (← key "auxiliary" (list predicate) json)
  let heads := (← key "binarized" (list head) json).filter madeUp.contains
  return { V with auxiliary := heads.foldl (fun seen p => seen.insertIfNew p (seen.size + 1)) {} }

def name (p : Predicate) : Name :=
  (V.auxiliary[p]?.map .aux).getD (.user (p.1.toList.map Char.toNat))

/-- A variable's number is its name, in base 256 after a leading 1. -/
def term : Reader Term
  | json@(.obj _) => return .var ((← key "variable" string json).toUTF8.foldl (256 * · + ·.toNat) 1)
  | json => .const <$> constant V.places json

def atom : Reader Atom := fun json => do
  let terms ← key "terms" (list V.term) json
  return ⟨V.name (← key "name" string json, terms.length), terms⟩

def comparison : Reader Comparison := fun json => do
  let operator : Operator ← match ← key "operator" string json with
    | "=" => pure .eq | "!=" => pure .ne | "<" => pure .lt
    | "<=" => pure .le | ">" => pure .gt | ">=" => pure .ge
    | other => throw s!"{other} is no operator"
  return ⟨← key "left" V.term json, operator, ← key "right" V.term json⟩

def rule : Reader Rule := fun json =>
  return ⟨← key "head" V.atom json, ← key "body" (list V.atom) json,
    ← key "comparisons" (list V.comparison) json⟩

/-- The atoms of some tables, in order. A row lists places in `constants`. -/
def tables : Reader (List GroundAtom) := fun json => do
  let table : Reader (List GroundAtom) := fun table => do
    let rows ← key "rows" (list (list (entry V.constants))) table
    return rows.map (GroundAtom.mk (V.name (← predicate table)))
  List.flatten <$> list table json

end Vocabulary

/-- The key `clauses`: three columns, with -1 where a body has no such atom. -/
def clauses : Reader (List (Clause Nat)) := fun json => do
  let bodies ← paired (← key "left" (array int) json) (← key "right" (array int) json)
  (← paired (← key "head" (array nat) json) bodies).toList.mapM fun
    | (head, -1, -1) => pure (.fact head)
    | (head, .ofNat body, -1) => pure (.imply1 head body)
    | (head, .ofNat left, .ofNat right) => pure (.imply2 head left right)
    | _ => throw "a body of atoms expected"

/-- The source program and its facts. -/
def source : Reader (Program × Database) := fun json => do
  let V ← vocabulary json
  return (← key "rules" (list V.rule) json, ← key "facts" V.tables json)

/-- A model in the encoding `reference` or `compact`. -/
def hornModel : Reader CompiledModel := fun json => do
  let V ← (← vocabulary json).binarized json
  return {
    ising := (← key "ising" (ising 2) json).1
    atoms := ← key "atoms" V.tables json
    foldsFacts := (← key "encoding" string json) != "reference" }

end QDL.Checker.Read
