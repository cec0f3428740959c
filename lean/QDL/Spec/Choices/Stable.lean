/-! Ground programs with choices, weight rules and costs, and their stable models. Trusted.

Atoms are numbers, and a set of atoms is an ascending list. Everything here can be run, and the
tests run it against clingo. -/

namespace QDL.Choices

structure Literal where
  atom : Nat
  negated : Bool
  deriving DecidableEq

/-- Holds when the weights of its true literals reach the bound. A plain conjunction has weights
of 1, and its length as its bound. -/
structure Body where
  terms : List (Nat × Literal)
  bound : Nat

inductive Head where
  /-- `a :- body.` -/
  | atom (a : Nat)
  /-- `{a} :- body.` -/
  | choice (a : Nat)
  /-- `:- body.` -/
  | constraint
  deriving DecidableEq

structure Rule where
  head : Head
  body : Body

structure Program where
  /-- The atoms are `0, ..., size - 1`. -/
  size : Nat
  rules : List Rule
  /-- The weighted literals of each priority, the most important first. -/
  objective : List (List (Int × Literal))

/-- Whether the body holds if `a` means `known a`, and `not a` means that `assumed a` is false. -/
def Body.holds (b : Body) (known assumed : Nat → Bool) : Bool :=
  b.bound ≤ (b.terms.map fun (weight, l) =>
    if (if l.negated then !assumed l.atom else known l.atom) then weight else 0).sum

/-- The reduct of a rule: `assumed` settles its negations, and whether a choice is taken. -/
def Rule.derives (r : Rule) (known assumed : Nat → Bool) (a : Nat) : Bool :=
  (r.head = .atom a || r.head = .choice a && assumed a) && r.body.holds known assumed

/-- The atoms that the reduct by `I` derives within some number of rounds. -/
def Program.derived (P : Program) (I : List Nat) : Nat → List Nat
  | 0 => []
  | rounds + 1 =>
    let known := P.derived I rounds
    (List.range P.size).filter fun a => P.rules.any (·.derives known.contains I.contains a)

/-- `I` breaks no constraint, and is the least model of its own reduct. A round for each atom
reaches that least model. -/
abbrev Program.IsStable (P : Program) (I : List Nat) : Prop :=
  (∀ r ∈ P.rules, r.head = .constraint → r.body.holds I.contains I.contains = false) ∧
    P.derived I P.size = I

def Literal.holds (l : Literal) (I : Nat → Bool) : Bool := I l.atom != l.negated

/-- The cost at each priority. -/
def Program.cost (P : Program) (I : List Nat) : List Int :=
  P.objective.map fun level =>
    (level.map fun (weight, l) => if l.holds I.contains then weight else 0).sum

/-- No stable model is cheaper. Lists compare lexicographically. -/
def Program.IsOptimal (P : Program) (I : List Nat) : Prop :=
  P.IsStable I ∧ ∀ J, P.IsStable J → ¬P.cost J < P.cost I

end QDL.Choices
