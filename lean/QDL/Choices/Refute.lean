import QDL.Choices.Form
import QDL.Choices.Table

/-! The one way to prove a form: deny it, and propagate sums of facts until one cannot hold. -/

namespace QDL.Choices

/-- Multiples of facts, by number. Number 0 is the denied goal. -/
abbrev Combination := List (Nat × Nat)

abbrev Proof := List Combination

abbrev Facts := Table Form

def Facts.Hold (facts : Facts) (v : Nat → Bool) : Prop :=
  ∀ key f, facts.get key = some f → 0 ≤ f.eval v

/-- The values that a refutation has fixed so far. -/
abbrev Trail := Table Bool

def Trail.Fits (trail : Trail) (v : Nat → Bool) : Prop := ∀ n b, trail.get n = some b → v n = b

def Trail.most (trail : Trail) (t : Int × Nat) : Int :=
  match trail.get t.2 with
  | some b => if b then t.1 else 0
  | none => max t.1 0

/-- Fix every bit that the form needs. `none` if it cannot hold at all. -/
def propagate (trail : Trail) (f : Form) : Option Trail :=
  let spare := f.constant + sum f.terms trail.most
  if spare < 0 then none
  else some <| (f.terms.filter fun t => spare < t.1.natAbs && !trail.has t.2).foldl
    (fun next t => next.set t.2 (0 < t.1)) trail

def cited (facts : Facts) (denied : Form) (key : Nat) : Form :=
  if key = 0 then denied else (facts.get key).getD (.const 0)

def combine (facts : Facts) (denied : Form) : Combination → Form
  | [(1, key)] => cited facts denied key
  | parts => (Form.total parts fun (k, key) => (cited facts denied key).scale k).tidy

def refutes (facts : Facts) (denied : Form) : Proof → Option Trail → Bool
  | _, none => true
  | [], some _ => false
  | step :: rest, some trail =>
    refutes facts denied rest (propagate trail (combine facts denied step))

def proves (facts : Facts) (goal : Form) (proof : Proof) : Bool :=
  let denied := goal.not.tidy
  refutes facts denied proof (propagate .empty denied)

/-- Each goal follows from the facts by the proof in its place. -/
def provesAll (facts : Facts) : List Form → List Proof → Bool
  | [], _ => true
  | _ :: _, [] => false
  | goal :: goals, proof :: proofs => proves facts goal proof && provesAll facts goals proofs

variable {v : Nat → Bool} {facts : Facts}

theorem propagate_sound {trail : Trail} {f : Form} (fits : trail.Fits v) (holds : 0 ≤ f.eval v) :
    ∃ next, propagate trail f = some next ∧ next.Fits v := by
  have below : ∀ t ∈ f.terms, t.1 * bit (v t.2) ≤ trail.most t := by
    intro t _
    have := fits t.2
    grind [Trail.most, bit]
  have := sum_le below
  rw [Form.eval] at holds
  refine ⟨_, if_neg (by omega), List.foldlRecOn (motive := (Trail.Fits · v)) _ _ fits ?_⟩
  intro next ih t ht n b
  simp only [List.mem_filter, Bool.and_eq_true, decide_eq_true_eq, Table.has] at ht
  have gap := sum_gap below ht.1
  have : trail.most t = max t.1 0 := by grind [Trail.most]
  have := ih n b
  rw [Table.get_set]
  grind [bit]

theorem combine_sound {denied : Form} (hold : facts.Hold v) (assumed : 0 ≤ denied.eval v)
    (step : Combination) : 0 ≤ (combine facts denied step).eval v := by
  have each (key : Nat) : 0 ≤ (cited facts denied key).eval v := by
    have := hold key
    unfold cited
    cases h : facts.get key <;> split <;> simp_all
  unfold combine
  split
  · exact each _
  · simpa using sum_nonneg fun (p : Nat × Nat) _ => Int.mul_nonneg (Int.natCast_nonneg p.1) (each p.2)

theorem proves_sound {goal : Form} {proof : Proof} (hold : facts.Hold v)
    (h : proves facts goal proof) : 0 ≤ goal.eval v := by
  refine Int.not_lt.mp fun fails => ?_
  have assumed : 0 ≤ goal.not.tidy.eval v := by simp; omega
  have never : ∀ (proof : Proof) (trail : Trail), trail.Fits v →
      refutes facts goal.not.tidy proof (some trail) = false := by
    intro proof
    induction proof with
    | nil => intros; rfl
    | cons step rest ih =>
      intro trail fits
      obtain ⟨next, eq, fits⟩ := propagate_sound fits (combine_sound hold assumed step)
      rw [refutes, eq, ih next fits]
  obtain ⟨trail, eq, fits⟩ := propagate_sound (trail := .empty) (by simp [Trail.Fits]) assumed
  simp [proves, eq, never proof trail fits] at h

theorem provesAll_sound {goals : List Form} {proofs : List Proof} (hold : facts.Hold v)
    (h : provesAll facts goals proofs) : ∀ goal ∈ goals, 0 ≤ goal.eval v := by
  fun_induction provesAll facts goals proofs <;> grind [proves_sound hold]

end QDL.Choices
