import QDL.Choices.Check

/-! The checker of an answer. Its hint is the true atoms, in an order in which they are derived. -/

namespace QDL.Choices

/-- Each atom in turn has a body that holds on the atoms before it. -/
def foundedInTurn (bodies : Table (List Body)) (I : Nat → Bool) : List Nat → Table Unit → Bool
  | [], _ => true
  | a :: rest, known =>
    (bodies.all a).any (·.holds known.has I) && foundedInTurn bodies I rest (known.set a ())

def Rule.satisfied (r : Rule) (I : Nat → Bool) : Bool :=
  !r.body.holds I I ||
    match r.head with
    | .atom a => I a
    | .choice _ => true
    | .constraint => false

def answerVerdict (P : Program) (outputs : List (Nat × Body)) (answer : List Nat) (cost : List Int)
    (order : List Nat) : Verdict :=
  let true := Table.ofKeys order
  let bodies := Table.group (P.rules.filterMap fun r => r.target.map (·, r.body))
  let shown := (outputs.filter (·.2.holds true.has true.has)).map (·.1)
  [("rules", P.rules.all (·.satisfied true.has)),
   ("founded", order.all (· < P.size) && foundedInTurn bodies true.has order .empty),
   ("cost", P.objective.map (levelCost true.has) = cost),
   ("shown", answer.all (Table.ofKeys shown).has && shown.all (Table.ofKeys answer).has)]

theorem derived_of_foundedInTurn {P : Program} {I order : List Nat} {known : Table Unit}
    (h : foundedInTurn (.group (P.rules.filterMap fun r => r.target.map (·, r.body))) I.contains
      order known)
    (within : ∀ a ∈ order, a < P.size ∧ a ∈ I) (old : ∀ a, known.has a → a ∈ P.derived I P.size) :
    ∀ a ∈ order, a ∈ P.derived I P.size := by
  induction order generalizing known with
  | nil => simp
  | cons a rest ih =>
    simp only [foundedInTurn, Bool.and_eq_true, List.any_eq_true, Table.mem_group,
      List.mem_filterMap, Option.map_eq_some_iff, Prod.mk.injEq] at h
    obtain ⟨⟨_, ⟨r, hr, _, target, rfl, rfl⟩, holds⟩, later⟩ := h
    rw [List.forall_mem_cons] at within ⊢
    have holds := Body.holds_mono (K' := (P.derived I P.size).contains) holds (by simpa using old)
    have new := derived_closed (I := I) within.1.1 hr
      (by unfold Rule.target at target; grind [Rule.derives])
    exact ⟨new, ih later within.2 (by simp only [Table.has, Table.get_set] at old ⊢; grind)⟩

/-- Whatever the order, an answer that the checker accepts is a stable model's, at its cost. -/
theorem isAnswer_of_verdict {P : Program} {outputs answer cost order}
    (accepted : (answerVerdict P outputs answer cost order).Accepts) :
    IsAnswer P outputs answer cost := by
  simp only [Verdict.Accepts, answerVerdict, List.all_cons, List.all_nil, Bool.and_eq_true,
    Table.has_ofKeys, List.all_eq_true, decide_eq_true_eq] at accepted
  obtain ⟨rules, ⟨small, founded⟩, costs, ⟨listed, complete⟩, -⟩ := accepted
  let I := (List.range P.size).filter order.contains
  have same : order.contains = I.contains := by funext a; grind
  have mem (a : Nat) : a ∈ I ↔ a ∈ order := by grind
  rw [same] at rules founded costs listed complete
  refine ⟨I, stable_of_derived (by rw [← same]) (fun r hr => ?_) fun a ha => ?_, costs, fun text => ?_⟩
  · have := rules r hr
    unfold Rule.satisfied at this
    unfold Rule.Satisfied
    grind
  · exact derived_of_foundedInTurn founded (by grind) (by simp [Table.has]) a ((mem a).mp ha)
  · have listed := listed text
    have complete := complete text
    simp at listed complete
    grind

end QDL.Choices
