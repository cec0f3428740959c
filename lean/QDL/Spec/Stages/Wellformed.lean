import QDL.Spec.Semantics

/-! The parts of a rule, and the two conditions on a source program: safety and plain names. -/

namespace QDL

def Term.var? : Term → Option Var
  | .var v => some v
  | .const _ => none

def Term.const? : Term → Option Const
  | .var _ => none
  | .const c => some c

def variablesIn (terms : List Term) : List Var := terms.filterMap Term.var?

def Comparison.terms (c : Comparison) : List Term := [c.left, c.right]

def Rule.atoms (r : Rule) : List Atom := r.head :: r.body

def Rule.bodyTerms (r : Rule) : List Term := r.body.flatMap Atom.terms

def Rule.terms (r : Rule) : List Term :=
  r.head.terms ++ r.bodyTerms ++ r.comparisons.flatMap Comparison.terms

/-- A constant, a term of a body atom, or a term that `=` ties to one of these. -/
inductive Bound (r : Rule) : Term → Prop where
  | const (c : Const) : Bound r (.const c)
  | body {t : Term} : t ∈ r.bodyTerms → Bound r t
  | left {s t : Term} : ⟨s, .eq, t⟩ ∈ r.comparisons → Bound r t → Bound r s
  | right {s t : Term} : ⟨s, .eq, t⟩ ∈ r.comparisons → Bound r s → Bound r t

def Safe (P : Program) : Prop := ∀ r ∈ P, ∀ t ∈ r.terms, Bound r t

/-- The names that a program and its database use. -/
def names (P : Program) (D : Database) : List Name :=
  (P.flatMap Rule.atoms).map Atom.name ++ D.map GroundAtom.name

def Name.isAux : Name → Bool
  | .user _ => false
  | .aux _ => true

def AuxFree (P : Program) (D : Database) : Prop := ∀ n ∈ names P D, n.isAux = false

/-- The first of each class of `same` elements, in order. -/
def distinctBy {α : Type} (same : α → α → Bool) : List α → List α
  | [] => []
  | x :: xs => x :: (distinctBy same xs).filter fun y => !same x y

def distinct {α : Type} [DecidableEq α] : List α → List α := distinctBy fun x y => decide (x = y)

end QDL
