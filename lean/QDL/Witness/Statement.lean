import QDL.Spec.Ising
import QDL.Spec.Stages.Wellformed

/-! What a witness from `qdl certify` states. Trusted. -/

namespace QDL

structure CompiledModel where
  /-- Twice the emitted coefficients, which makes them integers and moves no ground state. -/
  ising : Ising Nat
  /-- Spin `i` stands for `atoms[i]`. Later spins are ancillas. -/
  atoms : List GroundAtom
  /-- Whether the input facts were folded into the gates, and so need no spin. -/
  foldsFacts : Bool

/-- The atoms that a state makes true, auxiliary ones left out. -/
def CompiledModel.projection (m : CompiledModel) (D : Database) (σ : Nat → Bool) : Interpretation :=
  fun a => a.name.isAux = false ∧
    ((∃ i, m.atoms[i]? = some a ∧ σ i = true) ∨ (m.foldsFacts = true ∧ a ∈ D))

/-- `answer` is the least model of `P` over `D`, and every ground state of `m` projects onto it. -/
structure Certified (P : Program) (D : Database) (m : CompiledModel) (answer : List GroundAtom) :
    Prop where
  least : ∀ a, a ∈ answer ↔ leastModel P D a
  projects : ∀ σ, IsGroundState m.ising σ → ∀ a, m.projection D σ a ↔ a ∈ answer
  attained : ∃ σ, IsGroundState m.ising σ

end QDL
