import QDL.Choices.Descent
import QDL.Choices.Fixpoint
import QDL.Choices.Nodes
import QDL.Choices.Refute

/-! What follows from a stable model: the facts that its rules give, and four kinds of step. -/

namespace QDL.Choices

/-- Holds exactly when the rule is satisfied, given a literal for each atom. -/
def Rule.form (r : Rule) (atom : Nat → Literal) : Form :=
  let fails := (r.body.form (.lit <| atom ·) (.lit <| atom ·)).not
  match r.head with
  | .atom a => fails.given (atom a).not
  | .choice _ => .const 0
  | .constraint => fails

theorem Rule.form_iff (r : Rule) {atom : Nat → Literal} {v I : Nat → Bool}
    (h : ∀ a, (atom a).holds v = I a) : 0 ≤ (r.form atom).eval v ↔ r.Satisfied I := by
  have := r.body.form_iff (known := (.lit <| atom ·)) (assumed := (.lit <| atom ·)) (v := v)
    (K := I) (A := I) (by simp [h]) (by simp [h])
  unfold Rule.form Rule.Satisfied
  cases r.head <;> simp [h, -Bool.not_eq_true] <;> grind

/-- The rules of which a stable model is assumed. The atoms below `first` are inputs. -/
structure Assumed where
  rules : List Rule
  first : Nat
  /-- How many digits a rank has. -/
  width : Nat
  bodies : Table (List Body) := .group (rules.filterMap fun r => r.target.map (·, r.body))

/-- Two facts for each rule: it is satisfied; and if its head has no other, the head needs it. -/
def Assumed.facts (S : Assumed) : List Form :=
  S.rules.flatMap fun r => [r.form Node.atom,
    match r.target.map fun a => (a, S.bodies.all a) with
    | some (a, [body]) =>
      if S.first ≤ a then
        (body.form (.lit <| Node.atom ·) (.lit <| Node.atom ·)).given (Node.atom a)
      else .const 0
    | _ => .const 0]

inductive Claim where
  | form (f : Form)
  /-- A true atom has a rule that founds it. Each rule gets a literal that its body implies. In
  that body, an atom may give way to a literal that holds if it is true and of lower rank. -/
  | support (atom : Nat) (rules : List Literal) (earlier : List (Nat × Literal))
  /-- Each of these atoms implies its literal, if each of its bodies does so when the atoms in it
  give way to theirs. -/
  | induction (pairs : List (Nat × Literal))
  /-- None of these literals is true, by infinite descent. -/
  | descent (items : List Descent)

def standIn (earlier : Table (List Literal)) (b : Nat) : Literal :=
  (earlier.all b).headD (Node.atom b)

/-- What must be proved before a claim is believed. -/
def Claim.goals (S : Assumed) : Claim → List Form
  | .form f => [f]
  | .support a literals earlier =>
    let bodies := S.bodies.all a
    let table := Table.group earlier
    if S.first ≤ a ∧ bodies.length = literals.length then
      earlier.map (fun (b, l) => ((Node.earlier S.width b a).not.given l.not).given (Node.atom b))
        ++ (bodies.zip literals).map fun (body, l) =>
          (body.form (.lit <| standIn table ·) (.lit <| Node.atom ·)).not.given l.not
    else [.const (-1)]
  | .induction pairs =>
    let table := Table.group pairs
    pairs.flatMap fun (a, l) =>
      if S.first ≤ a then
        (S.bodies.all a).map fun body =>
          ((body.form (.lit <| standIn table ·) (.lit <| Node.atom ·)).not.given l.not).given
            (Node.atom a)
      else [.const (-1)]
  | .descent items => Descent.goals items

def Claim.facts : Claim → List Form
  | .form f => [f]
  | .support a literals _ => [.clause ((Node.atom a).not :: literals)]
  | .induction pairs => pairs.map fun (a, l) => .clause [(Node.atom a).not, l]
  | .descent items => items.map fun item => .clause [item.literal.not]

/-- The bits that a proof defines, and the claims that it proves in turn. -/
structure Derivation where
  gates : List Form
  steps : List (Claim × List Proof)

def learn (known : Nat × Facts) (forms : List Form) : Nat × Facts :=
  forms.foldl (fun (next, facts) f => (next + 1, facts.set next f.tidy)) known

/-- The facts, numbered from 1. A claim whose proof fails keeps its numbers but adds nothing, so
that the failure shows in the goal that needed it. -/
def Derivation.facts (d : Derivation) (S : Assumed) (premises : List Form) : Facts :=
  (d.steps.foldl (fun known (claim, proofs) =>
    learn known <|
      if provesAll known.2 (claim.goals S) proofs then claim.facts
      else claim.facts.map fun _ => .const 0)
    (learn (1, .empty) (S.facts ++ premises ++ gateFacts d.gates))).2

structure Assumed.Holds (S : Assumed) (w : World) : Prop where
  bodies : S.bodies = .group (S.rules.filterMap fun r => r.target.map (·, r.body))
  satisfied : ∀ r ∈ S.rules, r.Satisfied w.atom
  ranked : Ranked S.rules S.first w.atom w.rank

variable {S : Assumed} {w : World} {v : Nat → Bool}

theorem Assumed.Holds.founder (h : S.Holds w) {a : Nat} (derived : S.first ≤ a) (true : w.atom a) :
    ∃ body ∈ S.bodies.all a, body.holds (fun b => w.atom b && w.rank b < w.rank a) w.atom := by
  obtain ⟨r, hr, target, holds⟩ := h.ranked a derived true
  refine ⟨r.body, ?_, holds⟩
  rw [h.bodies, Table.mem_group, List.mem_filterMap]
  exact ⟨r, hr, by simp [target]⟩

theorem Assumed.facts_hold (h : S.Holds w) (fits : w.Fits S.width v) :
    ∀ f ∈ S.facts, 0 ≤ f.eval v := by
  refine List.forall_mem_flatMap.mpr fun r hr => ?_
  simp only [List.forall_mem_cons]
  refine ⟨(r.form_iff fits.atom).mpr (h.satisfied r hr), ?_, by simp⟩
  split
  next a body eq =>
    split
    next derived =>
      rw [Form.given_iff, fits.atom, body.form_iff (K := w.atom) (A := w.atom)
        (by simp [fits.atom]) (by simp [fits.atom])]
      intro true
      obtain ⟨b, mem, holds⟩ := h.founder derived true
      obtain rfl : b = body := by cases t : r.target <;> grind
      exact Body.holds_mono holds (by grind)
    next => simp
  next => simp

theorem support_sound (h : S.Holds w) (fits : w.Fits S.width v) {a : Nat} {literals earlier}
    (goals : ∀ f ∈ (Claim.support a literals earlier).goals S, 0 ≤ f.eval v) (true : w.atom a) :
    ∃ l ∈ literals, l.holds v := by
  simp only [Claim.goals] at goals
  split at goals
  next shape =>
    simp only [List.forall_mem_append, List.forall_mem_map] at goals
    obtain ⟨body, mem, holds⟩ := h.founder shape.1 true
    obtain ⟨i, hi, rfl⟩ := List.getElem_of_mem mem
    have goal := goals.2 ((S.bodies.all a)[i], literals[i]'(by omega))
      (List.mem_iff_getElem.mpr ⟨i, by simp; omega, by simp⟩)
    have := ((S.bodies.all a)[i].form_iff (known := (.lit <| standIn (.group earlier) ·))
      (assumed := (.lit <| Node.atom ·)) (v := v) (A := w.atom)
      (K := fun b => (standIn (.group earlier) b).holds v) (by simp) (by simp [fits.atom])).mpr <|
      Body.holds_mono holds fun b hb => by
        unfold standIn
        cases eq : (Table.group earlier).all b with
        | nil => simp_all [fits.atom]
        | cons l _ =>
          have := goals.1 (b, l) (Table.mem_group.mp (by simp [eq]))
          have lower := fits.earlier_iff b a
          simp [fits.atom] at this ⊢
          grind
    refine ⟨literals[i]'(by omega), by simp, ?_⟩
    simp at goal
    grind
  next => simp at goals

theorem induction_sound (h : S.Holds w) (fits : w.Fits S.width v) {pairs : List (Nat × Literal)}
    (goals : ∀ f ∈ (Claim.induction pairs).goals S, 0 ≤ f.eval v) (a : Nat) :
    ∀ l, (a, l) ∈ pairs → w.atom a → l.holds v := by
  simp only [Claim.goals, List.forall_mem_flatMap] at goals
  induction n : w.rank a using Nat.strongRecOn generalizing a with | _ n ih
  intro l mem true
  have goals := goals (a, l) mem
  dsimp only at goals
  split at goals
  next derived =>
    obtain ⟨body, listed, holds⟩ := h.founder derived true
    have goal := goals _ (List.mem_map_of_mem listed)
    have := (body.form_iff (known := (.lit <| standIn (.group pairs) ·))
      (assumed := (.lit <| Node.atom ·)) (v := v) (A := w.atom)
      (K := fun b => (standIn (.group pairs) b).holds v) (by simp) (by simp [fits.atom])).mpr <|
      Body.holds_mono holds fun b hb => by
        simp only [Bool.and_eq_true, decide_eq_true_eq] at hb
        unfold standIn
        cases eq : (Table.group pairs).all b with
        | nil => simpa [fits.atom] using hb.1
        | cons k _ => exact ih _ (n ▸ hb.2) b rfl k (Table.mem_group.mp (by simp [eq])) hb.1
    simp [fits.atom] at goal
    grind
  next => simp at goals

theorem Claim.sound (h : S.Holds w) (fits : w.Fits S.width v) {claim : Claim}
    (goals : ∀ f ∈ claim.goals S, 0 ≤ f.eval v) : ∀ f ∈ claim.facts, 0 ≤ f.eval v := by
  cases claim with
  | form f => exact goals
  | support a literals earlier =>
    have := support_sound h fits goals
    simp [Claim.facts, fits.atom]
    grind
  | induction pairs =>
    simp only [Claim.facts, List.forall_mem_map]
    intro (a, l) mem
    have := induction_sound h fits goals a l mem
    simp [fits.atom]
    grind
  | descent items =>
    simp only [Claim.facts, List.forall_mem_map]
    intro item mem
    simp [Descent.sound goals item mem]

theorem learn_sound {known : Nat × Facts} {forms : List Form} (hold : known.2.Hold v)
    (h : ∀ f ∈ forms, 0 ≤ f.eval v) : (learn known forms).2.Hold v := by
  refine List.foldlRecOn (motive := fun (k : Nat × Facts) => k.2.Hold v) _ _ hold ?_
  intro k ih f hf key g
  rw [Table.get_set]
  have := ih key g
  have := h f hf
  grind [Form.eval_tidy]

theorem Derivation.facts_hold (d : Derivation) (h : S.Holds w) (fits : w.Fits S.width v)
    (gates : ∀ f ∈ gateFacts d.gates, 0 ≤ f.eval v) {premises : List Form}
    (given : ∀ f ∈ premises, 0 ≤ f.eval v) : (d.facts S premises).Hold v := by
  refine List.foldlRecOn (motive := fun (k : Nat × Facts) => k.2.Hold v) _ _
    (learn_sound (by simp [Facts.Hold]) ?_) fun known ih (claim, proofs) _ => learn_sound ih ?_
  · simp only [List.forall_mem_append]
    exact ⟨⟨S.facts_hold h fits, given⟩, gates⟩
  · split
    next proved => exact Claim.sound h fits (provesAll_sound ih proved)
    next => simp [List.forall_mem_map, -List.mem_map]

end QDL.Choices
