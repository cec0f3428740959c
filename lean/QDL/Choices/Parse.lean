import QDL.Choices.Check

/-! Hints from a flat list of numbers. Nothing here is trusted: the checker is sound for any hints.

A list is its length and then its items; a literal is `2 * atom + negated`; an integer `z` is `2z`,
or `-2z - 1` if it is negative. Numbers past the end are 0. -/

namespace QDL.Choices.Parse

abbrev Parser := StateM (List Nat)

variable {α β : Type}

@[inline] def nat : Parser Nat
  | [] => (0, [])
  | n :: rest => (n, rest)

@[inline] def int : Parser Int := do
  let n ← nat
  return if n % 2 = 0 then .ofNat (n / 2) else .negSucc (n / 2)

@[inline] def literal : Parser Literal := do
  let n ← nat
  return ⟨n / 2, n % 2 = 1⟩

@[inline] def pair (first : Parser α) (second : Parser β) : Parser (α × β) :=
  return (← first, ← second)

@[specialize] def times (item : Parser α) : Nat → List α → Parser (List α)
  | 0, done, input => (done.reverse, input)
  | n + 1, done, input =>
    match item input with
    | (x, rest) => times item n (x :: done) rest

@[inline] def list (item : Parser α) : Parser (List α) := do times item (← nat) []

def form : Parser Form := return ⟨← list (pair int nat), ← int⟩

/-- A single fact is its number plus one. A sum is 0 and then a list. -/
def combination : Parser Combination := do
  match ← nat with
  | 0 => list (pair nat nat)
  | key + 1 => return [(1, key)]

def proofs : Parser (List Proof) := list (list combination)

def claim : Parser Claim := do
  match ← nat with
  | 0 => return .form (← form)
  | 1 => return .support (← nat) (← list literal) (← list (pair nat literal))
  | 2 => return .induction (← list (pair nat literal))
  | _ => return .descent (← list do return ⟨← literal, ← form, ← list (pair literal nat)⟩)

def rule : Parser Rule := return ⟨.atom (← nat), ← list (pair nat literal), ← nat⟩

def direction : Parser Direction :=
  return ⟨⟨← list form, ← list (pair claim proofs)⟩, ← nat, ← list literal, ← list proofs⟩

def hints : Parser Hints := do
  return {
    base := ← nat, floor := ← int, charges := ← list do return ⟨← nat, ← literal, ← literal⟩
    span := ← nat, lows := ← list int, levels := ← list nat, exact := (← nat) = 1
    forward := ← direction, backward := ← direction, witness := ← list literal
    extension := ⟨← list rule, ← list nat⟩
    places := ← list do return ⟨← list nat, ← nat, ← list (pair nat nat)⟩
    gap := ⟨← list nat, ← nat, ← list int⟩
    minimum := ⟨← list nat, ← list nat, ← list (pair form (list combination)), ← proofs⟩ }

end Parse

def Hints.ofNumbers (numbers : List Nat) : Hints := (Parse.hints numbers).1

/-- The decimal numbers of a text, whatever is between them. -/
def numbersOf (text : String) : List Nat := Id.run do
  let mut numbers : Array Nat := #[]
  let mut current := 0
  let mut inside := false
  for byte in text.toUTF8 do
    if 48 ≤ byte && byte ≤ 57 then
      current := 10 * current + (byte - 48).toNat
      inside := true
    else if inside then
      numbers := numbers.push current
      current := 0
      inside := false
  return (if inside then numbers.push current else numbers).toList

def Hints.ofText (text : String) : Hints := .ofNumbers (numbersOf text)

end QDL.Choices
