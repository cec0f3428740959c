import QDL.Spec.Syntax
import QDL.Witness.Compiled

/-! Finding numbered atoms by some of their arguments. -/

namespace QDL.Witness

/-- An atom with its number. -/
abbrev Row := GroundAtom × Nat

/-- These two are slow, but the kernel remembers them for each pair that it has compared. -/
def sameName (a b : Name) : Bool := decide (a = b)

def sameConst (a b : Const) : Bool := decide (a = b)

/-- The columns that `skip` does not mark. -/
def without {α : Type} (skip : List Bool) : List α → List α :=
  fold (fun skipped rest xs => List.casesOn xs [] fun x xs =>
    branch skipped (rest xs) (x :: rest xs)) id skip

theorem without_map {α β : Type} (f : α → β) :
    ∀ (skip : List Bool) (xs : List α), without skip (xs.map f) = (without skip xs).map f
  | [], _ | _ :: _, [] => rfl
  | true :: skip, _ :: xs => without_map f skip xs
  | false :: skip, x :: xs => congrArg (f x :: ·) (without_map f skip xs)

/-- The kernel and the compiled checker each have an index of their own. -/
structure Index (rows : List Row) where
  /-- The rows of one name that have `known` in the columns that are not skipped, and maybe more. -/
  candidates (name : Name) (skip : List Bool) (known : List Const) : List Row
  sound {name skip known row} : row ∈ candidates name skip known → row ∈ rows ∧ name = row.1.name
  complete {skip row} : row ∈ rows → row ∈ candidates row.1.name skip (without skip row.1.args)

variable {rows : List Row} {index : Index rows}

def numberOf (index : Index rows) (a : GroundAtom) : Option Nat :=
  fold (fun row rest => branch (sameLists sameConst a.args row.1.args) (some row.2) rest) none
    (index.candidates a.name [] a.args)

theorem mem_of_numberOf {a : GroundAtom} {i : Nat} (h : numberOf index a = some i) :
    (a, i) ∈ rows := by
  unfold numberOf at h
  have named := fun row => index.sound (name := a.name) (skip := [])
    (known := a.args) (row := row)
  generalize index.candidates a.name [] a.args = found at h named
  induction found with
  | nil => cases h
  | cons row found ih =>
    have ⟨⟨here, name⟩, rest⟩ := List.forall_mem_cons.1 named
    rw [fold_cons, branch_eq] at h
    split at h
    next same =>
      have args := eq_of_sameLists (fun _ _ => of_decide_eq_true) same
      obtain ⟨⟨_, _⟩, _⟩ := row
      cases a
      cases h
      cases name
      cases args
      exact here
    next => exact ih h rest

end QDL.Witness
