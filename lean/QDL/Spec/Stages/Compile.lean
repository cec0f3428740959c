import QDL.Spec.Stages.Binarize
import QDL.Spec.Stages.Encode
import QDL.Spec.Stages.Ground

/-! The four stages of the `reference` encoding, composed. -/

namespace QDL

/-- The atoms that get a spin, auxiliary ones included. -/
def spinAtoms (P : Program) (D : Database) : List GroundAtom := atomsOf (ground (binarize P) D)

def compileAt (W : Nat) (P : Program) (D : Database) : Ising (Spin GroundAtom) :=
  reference W (spinAtoms P D) (clauses (ground (binarize P) D))

def compile (P : Program) (D : Database) : Ising (Spin GroundAtom) :=
  compileAt ((spinAtoms P D).length + 1) P D

end QDL
