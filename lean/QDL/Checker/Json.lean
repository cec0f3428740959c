import Lean.Data.Json.Parser
import QDL.Spec.Ising
import QDL.Spec.Syntax

/-! Typed values out of JSON, for the compiled checker. Trusted. -/

namespace QDL.Checker

export Lean (Json)

/-- A value, or what is wrong with the file. -/
abbrev Parsed := Except String

abbrev Reader (α : Type) := Json → Parsed α

/-- Each check's name, and whether it passed. -/
abbrev Verdict := List (String × Bool)

def Verdict.failed (verdict : Verdict) : List String := (verdict.filter (!·.2)).map (·.1)

namespace Read

variable {α : Type}

/-- The value that a JSON text holds. -/
def document (value : Reader α) (text : String) : Parsed α := Lean.Json.parse text >>= value

def nat : Reader Nat := Lean.Json.getNat?

def int : Reader Int := Lean.Json.getInt?

def bool : Reader Bool := Lean.Json.getBool?

def string : Reader String := Lean.Json.getStr?

def text : Reader Text := fun json => return (← string json).toList.map Char.toNat

/-- `scale` times a number, which must then be whole. Nothing is rounded. -/
def scaled (scale : Nat) : Reader Int := fun json => do
  let ⟨digits, places⟩ ← json.getNum?
  if digits * scale % 10 ^ places = 0 then return digits * scale / 10 ^ places
  throw s!"multiple of 1/{scale} expected"

def array (item : Reader α) : Reader (Array α) := fun json => do (← json.getArr?).mapM item

def list (item : Reader α) : Reader (List α) := fun json => Array.toList <$> array item json

/-- The entry of a table at a place. -/
def entry (table : Array α) : Reader α := fun json => do
  table[← nat json]?.elim (throw s!"a place below {table.size} expected") pure

/-- `null` is `none`. -/
def optional (value : Reader α) : Reader (Option α)
  | .null => pure none
  | json => some <$> value json

/-- The value under a key of an object. An error names the keys that lead to it. -/
def key (name : String) (value : Reader α) : Reader α := fun json =>
  (json.getObjVal? name >>= value).mapError (s!"{name}: {·}")

/-- The entries of two columns of one length, in pairs. -/
def paired {β : Type} (xs : Array α) (ys : Array β) : Parsed (Array (α × β)) :=
  if xs.size = ys.size then pure (xs.zip ys) else throw "columns of one length expected"

/-- Consecutive runs of a column, of the given sizes. -/
def runs (sizes : Array Nat) (column : Array α) : Parsed (Array (List α)) := do
  let (found, stop) := sizes.foldl (init := (#[], 0)) fun (found, start) size =>
    (found.push (column.extract start (start + size)).toList, start + size)
  if stop = column.size then return found
  throw "sizes that add up to the length of the column expected"

/-- The key `ising` of a stored model, times `scale`: its terms, and its offset. -/
def ising (scale : Nat) : Reader (Ising Nat × Int) := fun json => do
  let fields ← key "fields" (array (scaled scale)) json
  let ends ← paired (← key "upper" (array nat) json) (← key "couplings" (array (scaled scale)) json)
  let couplings ← paired (← key "lower" (array nat) json) ends
  let terms := ⟨(fields.mapIdx Prod.mk).toList, couplings.toList⟩
  return (terms, ← key "offset" (scaled scale) json)

end Read

end QDL.Checker
