/-! Positive Datalog with comparisons: constants, atoms, rules and programs. Trusted. -/

namespace QDL

/-- Unicode code points. The kernel evaluates these far faster than a `String`. -/
abbrev Text := List Nat

inductive Const where
  | int (value : Int)
  | symbol (name : Text)
  | string (text : Text)
  deriving DecidableEq

abbrev Var := Nat

inductive Term where
  | var (v : Var)
  | const (c : Const)
  deriving DecidableEq

/-- The name of a predicate: one that the user wrote, or one that binarization made up. -/
inductive Name where
  | user (text : Text)
  | aux (index : Nat)
  deriving DecidableEq

/-- One name may be used at several arities; such atoms never match each other. -/
structure Atom where
  name : Name
  terms : List Term
  deriving DecidableEq

structure GroundAtom where
  name : Name
  args : List Const
  deriving DecidableEq

inductive Operator where
  | eq | ne | lt | le | gt | ge
  deriving DecidableEq

structure Comparison where
  left : Term
  operator : Operator
  right : Term
  deriving DecidableEq

structure Rule where
  head : Atom
  body : List Atom
  comparisons : List Comparison
  deriving DecidableEq

abbrev Program := List Rule

abbrev Database := List GroundAtom

end QDL
