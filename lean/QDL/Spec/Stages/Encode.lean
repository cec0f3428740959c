import QDL.Spec.Ising
import QDL.Spec.Stages.Clauses

/-! Stage 4: weighted gates and a field on each atom, as an Ising model with integer terms. -/

namespace QDL

variable {α ι κ : Type}

/-- One spin for each atom, and one ancilla for each 2-IMPLY gate, numbered from 0 in order. -/
inductive Spin (α : Type) where
  | atom (a : α)
  | ancilla (index : Nat)
  deriving DecidableEq

structure Gate (α : Type) where
  clause : Clause α
  weight : Nat

/-- What an encoding fixes besides the weights. To make its coefficients integers, multiply
`field` and the weights by one number: that moves no ground state. -/
structure Encoding where
  /-- The field on every atom. A true atom costs twice this. -/
  field : Nat
  /-- A fact gate is `-pin * s`: 5 in `reference`, and 2 in `compact`. -/
  pin : Nat

def Ising.add (m n : Ising ι) : Ising ι := ⟨m.fields ++ n.fields, m.couplings ++ n.couplings⟩

def Ising.relabel (f : ι → κ) (m : Ising ι) : Ising κ :=
  ⟨m.fields.map fun (i, h) => (f i, h), m.couplings.map fun (i, j, J) => (f i, f j, J)⟩

/-- The spins that carry a term. -/
def Ising.spins (m : Ising ι) : List ι :=
  m.fields.map (·.1) ++ m.couplings.flatMap fun (i, j, _) => [i, j]

/-- The paper's three gates at the weight `w`; `z` is the number of the ancilla. -/
def Clause.gate (pin : Nat) (w : Int) (z : Nat) : Clause α → Ising (Spin α)
  | .fact h => ⟨[(.atom h, -(pin * w))], []⟩
  | .imply1 h b => ⟨[(.atom b, w), (.atom h, -w)], [(.atom b, .atom h, -w)]⟩
  | .imply2 h l r =>
    ⟨[(.ancilla z, w), (.atom h, -w)],
     [(.atom l, .atom r, w), (.ancilla z, .atom l, -w), (.ancilla z, .atom r, -w),
      (.ancilla z, .atom h, -w)]⟩

def Clause.ancillas : Clause α → Nat
  | .imply2 .. => 1
  | _ => 0

/-- The energy of a satisfied gate of weight 1. -/
def Clause.floor (pin : Nat) : Clause α → Int
  | .fact _ => -pin
  | .imply1 .. => -1
  | .imply2 .. => -2

/-- How far above its floor a violated gate of weight 1 lies. -/
def Clause.gap (pin : Nat) : Clause α → Nat
  | .fact _ => 2 * pin
  | _ => 4

/-- The sum of the gates, with ancillas numbered from `z`. -/
def circuit (pin : Nat) : List (Gate α) → Nat → Ising (Spin α)
  | [], _ => ⟨[], []⟩
  | g :: gates, z => (g.clause.gate pin g.weight z).add (circuit pin gates (z + g.clause.ancillas))

def encode (e : Encoding) (atoms : List α) (gates : List (Gate α)) : Ising (Spin α) :=
  Ising.add ⟨atoms.map fun a => (.atom a, e.field), []⟩ (circuit e.pin gates 0)

/-- The atoms that a state makes true. An atom without a spin is false. -/
def decode (atoms : List α) (σ : Spin α → Bool) : α → Prop :=
  fun a => a ∈ atoms ∧ σ (.atom a) = true

/-- The labels of a compiled model: atoms `0..n-1` keep their numbers, and ancillas follow. -/
def Spin.number (n : Nat) : Spin Nat → Nat
  | .atom a => a
  | .ancilla z => n + z

def rulesOf (gates : List (Gate α)) : GroundProgram α := gates.map (·.clause.rule)

/-- Every atom of `G` is among `atoms`. -/
def Covers (atoms : List α) (G : GroundProgram α) : Prop :=
  ∀ r ∈ G, r.head ∈ atoms ∧ ∀ b ∈ r.body, b ∈ atoms

/-- What it costs to violate a gate. -/
def Gate.penalty (e : Encoding) (g : Gate α) : Nat := g.weight * g.clause.gap e.pin

/-- Violating a gate costs more than all the atoms of the least model that its head reaches. -/
def Sufficient (e : Encoding) (atoms : List α) (gates : List (Gate α)) : Prop :=
  ∀ g ∈ gates,
    2 * e.field * count (fun a => Reaches (rulesOf gates) g.clause.rule.head a ∧
      least (rulesOf gates) a) atoms < g.penalty e

/-- Twice the paper's Hamiltonian at the weight `W`, so that its field of 1/2 becomes 1. -/
def reference (W : Nat) (atoms : List α) (Φ : List (Clause α)) : Ising (Spin α) :=
  encode ⟨1, 5⟩ atoms (Φ.map (⟨·, 2 * W⟩))

end QDL
