import QDL.Spec.Horn
import QDL.Spec.Stages.Wellformed

/-! Stage 2: the instances of a program's rules that lie within a base of atoms. -/

namespace QDL

/-- The Herbrand universe. -/
def constants (P : Program) (D : Database) : List Const :=
  distinct ((P.flatMap Rule.terms).filterMap Term.const? ++ D.flatMap GroundAtom.args)

/-- Every way to give the variables values from `values`. -/
def substitutions (values : List Const) : List Var → List Substitution
  | [] => [fun _ => .int 0]
  | v :: vs => (substitutions values vs).flatMap fun θ =>
      values.map fun c w => if w = v then c else θ w

def Rule.apply (θ : Substitution) (r : Rule) : GroundRule GroundAtom :=
  ⟨r.head.apply θ, distinct (r.body.map (Atom.apply θ))⟩

/-- The instances that can derive something new: their comparisons hold, their body lies in
`base`, and their head is not in their body. -/
def Rule.instances (values : List Const) (base : GroundAtom → Bool) (r : Rule) :
    GroundProgram GroundAtom :=
  let all := substitutions values (distinct (variablesIn r.terms))
  let passing := all.filter fun θ => r.comparisons.all (Comparison.holds θ)
  (passing.map r.apply).filter fun g => g.body.all base && !decide (g.head ∈ g.body)

/-- A body is a set. -/
def GroundRule.same {α : Type} [DecidableEq α] (r s : GroundRule α) : Bool :=
  decide (r.head = s.head) && r.body.all (· ∈ s.body) && s.body.all (· ∈ r.body)

/-- The facts as bodiless rules, then the instances within `base`; each rule once. -/
def groundWithin (base : GroundAtom → Bool) (P : Program) (D : Database) :
    GroundProgram GroundAtom :=
  distinctBy GroundRule.same (D.map (⟨·, []⟩) ++ P.flatMap (Rule.instances (constants P D) base))

/-- The atom's predicate heads a rule. -/
def derived (P : Program) (a : GroundAtom) : Bool :=
  P.any fun r => decide (r.head.name = a.name ∧ r.head.terms.length = a.args.length)

def relevantBase (P : Program) (D : Database) (a : GroundAtom) : Bool :=
  decide (a ∈ D) || derived P a

def ground (P : Program) (D : Database) : GroundProgram GroundAtom :=
  groundWithin (relevantBase P D) P D

/-- The atoms that occur in a ground program. Each gets a spin. -/
def atomsOf {α : Type} [DecidableEq α] (G : GroundProgram α) : List α :=
  distinct (G.flatMap fun r => r.head :: r.body)

end QDL
