import QDL.Choices.Costs
import QDL.Choices.Extension
import QDL.Choices.Gap
import QDL.Choices.LocalMinimum
import QDL.Choices.Places
import QDL.Choices.Steps

/-! The checker of a program with choices. It knows no rewrite: it asks for a proof from the rows
to the rules, a proof from the rules to the rows, and a reason for each weight. -/

namespace QDL.Choices

structure Direction extends Derivation where
  /-- How many digits a rank has. -/
  width : Nat
  /-- For each charge, a literal that holds when it is paid. -/
  paid : List Literal
  /-- For each check, a proof of each of its goals. -/
  proofs : List (List Proof)

structure Hints where
  /-- The first spin that is slack. -/
  base : Nat
  /-- The energy is the floor, the charges and the rows' penalties. -/
  floor : Int
  charges : List Charge
  /-- What the state of a stable model is charged at most. -/
  span : Nat
  lows : List Int
  /-- A level for each node of the decoding, which a loop shares. -/
  levels : List Nat
  /-- No ancilla can overstate a cost. -/
  exact : Bool
  /-- From a state that breaks no row to a stable model. -/
  forward : Direction
  /-- From a stable model to its state. -/
  backward : Direction
  /-- That state: a literal for each spin that is not slack. -/
  witness : List Literal
  /-- Copies of the loops of the decoding, whose ranks the witness needs. -/
  extension : Extension
  /-- Those ranks in as few digits as the spins have. -/
  places : List Places := []
  /-- Two reasons for a weight below the span. -/
  gap : Gap := {}
  minimum : LocalMinimum := {}

abbrev Verdict := List (String × Bool)

def Verdict.Accepts (verdict : Verdict) : Prop := verdict.all (·.2)

instance (verdict : Verdict) : Decidable verdict.Accepts := inferInstanceAs (Decidable (_ = _))

def Direction.verdict (d : Direction) (S : Assumed) (premises : List Form)
    (checks : List (String × List Form)) : Verdict :=
  let facts := d.facts S premises
  checks.zipIdx.map fun ((name, goals), i) => (name, provesAll facts goals (d.proofs.getD i []))

variable (P : Program) (M : Model) (H : Hints)

def Model.intervals (M : Model) (base : Nat) : List Interval := M.rows.map (·.interval base)

/-- The literal that a table gives a number, or else `otherwise`. -/
def lookup (table : Table Literal) (otherwise : Literal) (n : Nat) : Literal :=
  (table.get n).getD otherwise

namespace Forward

def assumed : Assumed :=
  { rules := M.decoding.rules, first := 1 + M.decoding.spins, width := H.forward.width }

def atoms : Table Literal := .ofList (M.decoding.atoms.map (·.under Node.atom))

def spin (i : Nat) : Literal := if i < M.decoding.spins then Node.atom (i + 1) else Node.spin i

/-- An unfounded atom is true, and none of its bodies holds on the founded atoms. -/
def unfounded (atom : Nat → Literal) : List Form :=
  (List.range P.size).map (fun a => .clause [(Node.unfounded a).not, atom a]) ++
    P.rules.filterMap fun r => r.target.map fun a =>
      (r.body.form (fun b => (Form.lit (atom b)).sub (.lit (Node.unfounded b)))
        (.lit <| atom ·)).not.given (Node.unfounded a)

def verdict : Verdict :=
  let table := atoms M
  let atom := lookup table (Node.atom 0).not
  let paid := H.charges.zip H.forward.paid
  let surplus := ((Form.const H.floor).add (chargeForm paid)).sub (costForm atom M.scales P.objective)
  H.forward.verdict (assumed M H)
    (.clause [Node.atom 0] :: (intervalForms (spin M) (M.intervals H.base) ++ unfounded P atom))
    [("rules", P.rules.map (·.form atom)),
     ("founded", (List.range P.size).map fun a => .clause [(Node.unfounded a).not]),
     ("cost", surplus :: (if H.exact then surplus.scale (-1) else .const 0) ::
        chargeGoals (spin M) paid)]

end Forward

namespace Backward

def assumed : Assumed :=
  { rules := P.rules ++ H.extension.rules, first := 0, width := H.backward.width }

/-- The literal of an atom. One that the program lacks is false, as every spin is here. -/
def atom (a : Nat) : Literal := if a < P.size then Node.atom a else Node.spin 0

def verdict : Verdict :=
  let table := Table.ofList H.witness
  let spin := lookup table (Node.atom 0)
  let paid := H.charges.zip H.backward.paid
  H.backward.verdict (assumed P H) (Places.allFacts H.places H.backward.width)
    [("rows", intervalForms spin (M.intervals H.base)),
     ("energy", (costForm (atom P) M.scales P.objective).sub
        ((Form.const H.floor).add (chargeForm paid)) :: chargeGoals spin paid),
     ("span", [(Form.const H.span).sub (chargeForm paid)]),
     ("priorities", orderGoals (atom P) M.scales P.objective H.lows)]

end Backward

def wellFormed : Bool :=
  let levels := Table.ofList H.levels
  P.headsInRange && M.decoding.atoms.length = P.size && M.decoding.spins ≤ H.base &&
    stratified M.decoding.rules (fun n => (levels.get n).getD 0) &&
    M.decoding.size < 2 ^ H.forward.width &&
    P.size + H.extension.size P < 2 ^ H.backward.width &&
    H.charges.length ≤ H.forward.paid.length && H.charges.length ≤ H.backward.paid.length &&
    gatesOrdered H.forward.gates && gatesOrdered H.backward.gates && H.extension.fits P

/-- Each spin that decoding reads is an atom's literal, and the witness sets it by that atom. So
the state of the model that `σ` spells differs from `σ` in its ancillas alone. -/
def readsAtoms : Bool :=
  let witness := Table.ofList H.witness
  let atoms := Table.ofList M.decoding.atoms
  M.decoding.literals.all fun l => l.atom = 0 || M.decoding.spins < l.atom ||
    let w := lookup witness (Node.atom 0) (l.atom - 1)
    w.atom % 5 = 0 && atoms.get (w.atom / 5) = some ⟨l.atom, w.negated⟩

/-- Each row's interval with its multiplier. -/
def pricedRows : List (Interval × Int) :=
  let multipliers := Table.ofList H.gap.multipliers
  (M.intervals H.base).zipIdx.map fun (q, i) => (q, (multipliers.get i).getD 0)

/-- Each weight is above the span or the gap, or local minima keep its row, or that can be repaired
from both sides. -/
def weightsSuffice : Bool :=
  let rows := pricedRows M H
  let table := harmTable (threats H.charges (M.intervals H.base))
  let width := H.gap.width H.charges rows
  let spare := Table.ofList H.minimum.spare
  H.minimum.keeps M && rows.all (0 ≤ H.gap.margin ·) && rows.zipIdx.all fun ((q, m), i) =>
    H.span < q.weight || 0 < (spare.get i).getD 0 || width < H.gap.margin (q, m) ||
      q.repairable table && q.mirror.repairable table

/-- Every check, by name, and whether it passed. -/
def verdict : Verdict :=
  [("shape", wellFormed P M H),
   ("slack", slackIsSound M.rows H.base &&
      H.charges.all fun c => c.first.atom < H.base && c.second.atom < H.base),
   ("coefficients", M.expands H.floor H.charges), ("ancillas", H.exact || readsAtoms M H),
   ("weights", weightsSuffice M H)] ++ (Forward.verdict P M H ++ Backward.verdict P M H)

end QDL.Choices
