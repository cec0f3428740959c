import QDL.Spec.Stages.Wellformed

/-! Stage 1: splits, and the paper's fold of a long body from the right. -/

namespace QDL

/-- `r` is cut into `inner`, which derives an auxiliary atom from any block of the body, and
`rest`, which is `r` without that block. The auxiliary atom carries every variable that they
share. Bodies are sets, so neither order nor repetition matters. -/
structure IsSplit (r inner rest : Rule) : Prop where
  head : rest.head = r.head
  body : ∀ a, a ∈ r.body ↔ a ∈ rest.body ∨ a ∈ inner.body
  comparisons : ∀ c, c ∈ r.comparisons ↔ c ∈ rest.comparisons ∨ c ∈ inner.comparisons
  carries : ∀ v, .var v ∈ inner.terms → .var v ∈ rest.terms → .var v ∈ inner.head.terms

/-- `rest` with the auxiliary atom in the place of the block. -/
def Rule.join (rest inner : Rule) : Rule := { rest with body := rest.body ++ [inner.head] }

def Rule.withoutRepeats (r : Rule) : Rule := ⟨r.head, distinct r.body, distinct r.comparisons⟩

/-- The programs that splits of any blocks, under fresh auxiliary names, make of `P`. -/
inductive Splits (P : Program) (D : Database) : Program → Prop where
  | start : Splits P D (P.map Rule.withoutRepeats)
  | split {before after : Program} {r inner rest : Rule} :
    Splits P D (before ++ r :: after) → IsSplit r inner rest →
    inner.head.name.isAux = true → inner.head.name ∉ names (before ++ r :: after) D →
    Splits P D (before ++ inner :: rest.join inner :: after)

/-- The last two atoms of the body. -/
def Rule.block (r : Rule) : List Atom := r.body.drop (r.body.length - 2)

def Rule.blockVariables (r : Rule) : List Var := distinct (variablesIn (r.block.flatMap Atom.terms))

/-- A comparison among the block's variables goes with the block. -/
def Rule.inBlock (r : Rule) (c : Comparison) : Bool :=
  !(variablesIn c.terms).isEmpty && (variablesIn c.terms).all (· ∈ r.blockVariables)

/-- The rule without its block. -/
def Rule.front (r : Rule) : Rule :=
  ⟨r.head, r.body.take (r.body.length - 2), r.comparisons.filter (!r.inBlock ·)⟩

/-- The rule that derives the atom `name` from the block. -/
def Rule.back (r : Rule) (name : Name) : Rule :=
  let carried := r.blockVariables.filter fun v => .var v ∈ r.front.terms
  ⟨⟨name, carried.map .var⟩, r.block, r.comparisons.filter r.inBlock⟩

/-- Split the first rule that has more than two body atoms. -/
def splitFirst (name : Name) : Program → Program
  | [] => []
  | r :: P =>
    if r.body.length ≤ 2 then r :: splitFirst name P
    else r.back name :: r.front.join (r.back name) :: P

/-- The number of splits that a program needs. -/
def excess : Program → Nat
  | [] => 0
  | r :: P => (r.body.length - 2) + excess P

/-- The program after `n` splits, which take the names `aux 1` to `aux n`. -/
def splitTimes (P : Program) : Nat → Program
  | 0 => P
  | n + 1 => splitFirst (.aux (n + 1)) (splitTimes P n)

def binarize (P : Program) : Program :=
  splitTimes (P.map Rule.withoutRepeats) (excess (P.map Rule.withoutRepeats))

end QDL
