import QDL.Spec.Choices.Stable
import QDL.Spec.Ising

/-! The compiled model of a program with choices, and what `sound`, `faithful` and `certified`
say of it. Trusted. -/

namespace QDL.Choices

/-- A value for each spin: `true` is the spin +1, and the bit 1. -/
abbrev State := Nat → Bool

/-- How atoms are read from spins. Node 0 is true, the next nodes are the first `spins` spins,
and each later node has a gate. The literals here are those of nodes. -/
structure Decoding where
  spins : Nat
  gates : List Body
  /-- The literal of each atom of the program. -/
  atoms : List Literal

/-- A rule for each gate, and a fact for each true input. So a loop takes its least fixpoint. -/
def Decoding.program (D : Decoding) (σ : State) : Program where
  size := 1 + D.spins + D.gates.length
  rules :=
    (0 :: ((List.range D.spins).filter σ).map (· + 1)).map (⟨.atom ·, ⟨[], 0⟩⟩) ++
      (D.gates.zipIdx (1 + D.spins)).map fun (gate, node) => ⟨.atom node, gate⟩
  objective := []

/-- `I` is the set of atoms that `σ` decodes to. -/
def Decoding.Spells (D : Decoding) (σ : State) (I : List Nat) : Prop :=
  ∃ nodes, (D.program σ).IsStable nodes ∧
    I = (List.range D.atoms.length).filter fun a => D.atoms[a]?.any (·.holds nodes.contains)

def Decoding.literals (D : Decoding) : List Literal :=
  D.atoms ++ D.gates.flatMap fun gate => gate.terms.map (·.2)

/-- The spins that decoding reads. The others are ancillas. -/
def Decoding.Reads (D : Decoding) (spin : Nat) : Prop :=
  spin < D.spins ∧ ∃ l ∈ D.literals, l.atom = spin + 1

/-- A constraint on `v`, the constant plus the coefficients of the spins that are up. Its penalty
is the weight times `v²` if it is `square`, and otherwise times `v (v - 1) / 2`. -/
structure Row where
  terms : List (Int × Nat)
  constant : Int
  square : Bool
  weight : Nat

def Row.value (r : Row) (σ : State) : Int :=
  r.constant + (r.terms.map fun (coefficient, i) => if σ i then coefficient else 0).sum

structure Model where
  /-- Four times each coefficient, which makes it an integer. -/
  ising : Ising Nat
  /-- Four times the offset. -/
  offset : Int
  decoding : Decoding
  /-- The hard rows. -/
  rows : List Row
  /-- What a unit of cost weighs at each priority. -/
  scales : List Int

/-- Four times the energy. -/
def Model.energy (M : Model) (σ : State) : Int := M.offset + M.ising.energy σ

/-- Four times a cost, with its priorities on one scale. -/
def Model.price (M : Model) (cost : List Int) : Int := 4 * (List.zipWith (· * ·) M.scales cost).sum

/-- The penalty of every row vanishes. -/
def Model.Feasible (M : Model) (σ : State) : Prop :=
  ∀ r ∈ M.rows, r.value σ = 0 ∨ (r.square = false ∧ r.value σ = 1)

/-- A state pays a penalty if it breaks a row, or if an ancilla overstates a cost, as a bound on
a makespan can: that is, if other ancillas keep the rows for less. -/
def Model.Unpenalised (M : Model) (σ : State) : Prop :=
  M.Feasible σ ∧
    ∀ τ, M.Feasible τ → (∀ i, M.decoding.Reads i → τ i = σ i) → M.energy σ ≤ M.energy τ

/-- What holds whatever the weights are. -/
structure Sound (P : Program) (M : Model) : Prop where
  /-- Every state spells exactly one set of atoms. -/
  decodes : ∀ σ, ∃ I, M.decoding.Spells σ I ∧ ∀ J, M.decoding.Spells σ J → J = I
  /-- A state that breaks no row spells a stable model, and never understates its cost. -/
  feasible : ∀ σ I, M.Feasible σ → M.decoding.Spells σ I →
    P.IsStable I ∧ M.price (P.cost I) ≤ M.energy σ
  /-- A state without a penalty spells a stable model, and its energy is that model's cost. -/
  unpenalised : ∀ σ I, M.Unpenalised σ → M.decoding.Spells σ I →
    P.IsStable I ∧ M.energy σ = M.price (P.cost I)

structure Faithful (P : Program) (M : Model) : Prop extends Sound P M where
  /-- If there is an optimal stable model, some state without a penalty spells one. -/
  optimum : (∃ I, P.IsOptimal I) → ∃ σ I, M.Unpenalised σ ∧ M.decoding.Spells σ I ∧ P.IsOptimal I

structure Certified (P : Program) (M : Model) : Prop extends Sound P M where
  /-- If there is a stable model, every ground state spells an optimal one, without a penalty. -/
  ground : (∃ I, P.IsStable I) → ∀ σ I, IsGroundState M.ising σ → M.decoding.Spells σ I →
    P.IsOptimal I ∧ M.Unpenalised σ

/-- Some stable model has this cost, and shows exactly `answer`. Each entry of `outputs` is the
number of a text, and the condition under which it is shown. -/
def IsAnswer (P : Program) (outputs : List (Nat × Body)) (answer : List Nat) (cost : List Int) :
    Prop :=
  ∃ I, P.IsStable I ∧ P.cost I = cost ∧
    ∀ text, text ∈ answer ↔ ∃ shown, (text, shown) ∈ outputs ∧ shown.holds I.contains I.contains

end QDL.Choices
