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

/-- The rule without its last two atoms, and without the comparisons that those decide alone. -/
def Rule.front (r : Rule) : Rule :=
  let cut := r.body.length - 2
  let block := variablesIn ((r.body.drop cut).flatMap Atom.terms)
  ⟨r.head, r.body.take cut, r.comparisons.filter fun c => !(variablesIn c.terms).all (· ∈ block)⟩

/-- The rule that derives the atom `name` from what `r.front` leaves out. -/
def Rule.back (r : Rule) (name : Name) : Rule :=
  let body := r.body.drop (r.body.length - 2)
  let block := variablesIn (body.flatMap Atom.terms)
  let carried := (distinct block).filter fun v => .var v ∈ r.front.terms
  ⟨⟨name, carried.map .var⟩, body, r.comparisons.filter fun c => (variablesIn c.terms).all (· ∈ block)⟩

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
def splits (P : Program) : Nat → Program
  | 0 => P
  | n + 1 => splitFirst (.aux (n + 1)) (splits P n)

def binarize (P : Program) : Program := splits P (excess P)

end QDL
