import QDL.Spec.Horn
import QDL.Witness.Matching

/-! Every instance of a rule whose body lies among some numbered atoms. -/

namespace QDL.Witness

inductive Step where
  /-- Match a body atom. `skip` marks the columns that earlier steps leave unknown. -/
  | scan (atom : Atom) (skip : List Bool)
  | test (comparison : Comparison)

/-- A rule, with its conditions in the order of a join. -/
structure Plan where
  head : Atom
  steps : List Step

def Step.atom? : Step → Option Atom
  | .scan atom _ => some atom
  | .test _ => none

def Step.comparison? : Step → Option Comparison
  | .scan .. => none
  | .test comparison => some comparison

def Plan.rule (p : Plan) : Rule :=
  ⟨p.head, p.steps.filterMap Step.atom?, p.steps.filterMap Step.comparison?⟩

def Step.Holds (I : Interpretation) (θ : Substitution) : Step → Prop
  | .scan atom _ => I (atom.apply θ)
  | .test comparison => comparison.holds θ = true

theorem Plan.satisfies_iff {I : Interpretation} {p : Plan} :
    Satisfies I p.rule ↔ ∀ θ, (∀ s ∈ p.steps, s.Holds I θ) → I (p.head.apply θ) := by
  refine forall_congr' fun θ => and_imp.symm.trans (imp_congr_left ?_)
  simp only [Plan.rule, List.forall_mem_filterMap, ← forall_and]
  refine forall₂_congr fun s _ => ?_
  cases s <;> simp [Step.atom?, Step.comparison?, Step.Holds]

/-- `none` is a failure: a head that has no number, or a plan that reads an unknown variable. -/
abbrev Instances := List (Option (GroundRule Nat))

variable {rows : List Row}

def conclude (index : Index rows) (head : GroundAtom) (body : List Nat) :
    Option (GroundRule Nat) :=
  onSome (numberOf index head) none fun i => some ⟨i, body⟩

def Step.run (index : Index rows) (s : Step) (next : Bindings → List Nat → Instances)
    (known : Bindings) (body : List Nat) : Instances :=
  Step.casesOn s
    (fun atom skip => onSome (valuesOf known (without skip atom.terms)) [none] fun key =>
      gather (index.candidates atom.name skip key) fun row =>
        onSome (bindAll atom.terms row.1.args known) [] (next · (row.2 :: body)))
    (fun comparison => onSome (assume known comparison) [none] (onSome · [] (next · body)))

def join (index : Index rows) (head : Atom) (steps : List Step) :
    Bindings → List Nat → Instances :=
  fold (Step.run index) (fun known body =>
    [onSome (valuesOf known head.terms) none fun args =>
      conclude index ⟨head.name, args⟩ body]) steps

variable {index : Index rows} {head : Atom} {steps : List Step} {known : Bindings}
  {body : List Nat} {θ : Substitution} {g : GroundRule Nat}

theorem of_conclude {a : GroundAtom} (h : conclude index a body = some g) :
    (a, g.head) ∈ rows ∧ g.body = body := by
  unfold conclude at h
  cases found : numberOf index a <;> rw [found] at h <;> cases h
  exact ⟨mem_of_numberOf found, rfl⟩

/-- The atoms that have a number in `J`. -/
def Named (rows : List Row) (J : Nat → Prop) : Interpretation := fun a => ∃ i, (a, i) ∈ rows ∧ J i

/-- Nothing failed, and `J` is closed under what was found. -/
def ClosedUnder (found : Instances) (J : Nat → Prop) : Prop :=
  ∀ o ∈ found, ∃ g, o = some g ∧ ((∀ b ∈ g.body, J b) → J g.head)

/-- The join misses no instance. -/
theorem join_complete {J : Nat → Prop} (closed : ClosedUnder (join index head steps known body) J)
    (fits : Extends θ known) (sofar : ∀ b ∈ body, J b)
    (holds : ∀ s ∈ steps, s.Holds (Named rows J) θ) : Named rows J (head.apply θ) := by
  have failure (h : ClosedUnder [none] J) : False :=
    have ⟨_, h, _⟩ := h none List.mem_cons_self
    nomatch h
  induction steps generalizing known body with
  | nil =>
    have ⟨g, found, fires⟩ := closed _ List.mem_cons_self
    cases args : valuesOf known head.terms <;> rw [args] at found
    · cases found
    · have ⟨row, same⟩ := of_conclude found
      exact ⟨g.head, by rwa [Atom.apply, fits.values args], fires (same ▸ sofar)⟩
  | cons s steps ih =>
    have ⟨here, rest⟩ := List.forall_mem_cons.1 holds
    have closed : ClosedUnder (s.run index (join index head steps) known body) J := closed
    cases s with
    | scan atom skip =>
      have ⟨i, row, hi⟩ := here
      have ⟨more, bound, extended⟩ := (fits_bindAll (terms := atom.terms)).2 ⟨fits, rfl⟩
      simp only [Step.run, gather_eq] at closed
      cases key : valuesOf known (without skip atom.terms) <;> rw [key] at closed
      · exact (failure closed).elim
      refine ih (fun o ho => closed o (List.mem_flatMap.2 ⟨(atom.apply θ, i), ?_, ?_⟩)) extended
        (List.forall_mem_cons.2 ⟨hi, sofar⟩) rest
      · rw [← fits.values key, ← without_map]
        exact index.complete row
      · simp only [Atom.apply, bound]
        exact ho
    | test comparison =>
      simp only [Step.run] at closed
      cases result : assume known comparison <;> rw [result] at closed
      · exact (failure closed).elim
      obtain ⟨more, rfl, extended⟩ := (fits_assume result).2 ⟨fits, here⟩
      exact ih closed extended sofar rest

/-- The join finds nothing but instances. -/
theorem join_sound {I : Interpretation} (found : some g ∈ join index head steps known body)
    (fires : ∀ b ∈ g.body, ∀ a, (a, b) ∈ rows → I a) :
    (∀ b ∈ body, b ∈ g.body) ∧
      ∃ θ, Extends θ known ∧ (∀ s ∈ steps, s.Holds I θ) ∧ (head.apply θ, g.head) ∈ rows := by
  induction steps generalizing known body with
  | nil =>
    have found := (List.mem_singleton.1 found).symm
    cases args : valuesOf known head.terms <;> rw [args] at found
    · cases found
    have ⟨row, same⟩ := of_conclude found
    have ⟨θ, fits⟩ := exists_extends known
    exact ⟨fun _ h => same ▸ h, θ, fits, fun _ h => (nomatch h),
      by rwa [Atom.apply, fits.values args]⟩
  | cons s steps ih =>
    have found : some g ∈ s.run index (join index head steps) known body := found
    cases s with
    | scan atom skip =>
      simp only [Step.run, gather_eq] at found
      cases key : valuesOf known (without skip atom.terms) <;> rw [key] at found
      · cases List.mem_singleton.1 found
      obtain ⟨⟨a, i⟩, candidate, found⟩ := List.mem_flatMap.1 found
      have ⟨row, name⟩ := index.sound candidate
      cases bound : bindAll atom.terms a.args known <;> simp only [bound] at found
      · cases found
      have ⟨inside, θ, fits, rest, concluded⟩ := ih found
      have ⟨last, earlier⟩ := List.forall_mem_cons.1 inside
      have ⟨fits, args⟩ := fits_bindAll.1 ⟨_, bound, fits⟩
      refine ⟨earlier, θ, fits, List.forall_mem_cons.2 ⟨?_, rest⟩, concluded⟩
      show I ⟨atom.name, _⟩
      rw [name, args]
      exact fires i last a row
    | test comparison =>
      simp only [Step.run] at found
      rcases result : assume known comparison with _ | _ | more <;> rw [result] at found
      · cases List.mem_singleton.1 found
      · cases found
      have ⟨inside, θ, fits, rest, concluded⟩ := ih found
      have ⟨fits, here⟩ := (fits_assume result).1 (fits_some.2 fits)
      exact ⟨inside, θ, fits, List.forall_mem_cons.2 ⟨here, rest⟩, concluded⟩

end QDL.Witness
