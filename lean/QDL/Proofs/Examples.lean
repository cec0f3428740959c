import QDL.Proofs.Compact
import QDL.Proofs.Correspondence
import QDL.Proofs.Penalties
import QDL.Proofs.Reach

/-! Non-vacuity: concrete programs discharge every hypothesis of the main theorems. -/

namespace QDL.Examples

/-- The atoms that `n` rounds of forward chaining derive. -/
def derive (G : GroundProgram GroundAtom) : Nat → List GroundAtom
  | 0 => []
  | n + 1 => (G.filter fun r => r.body.all (· ∈ derive G n)).map (·.head)

theorem least_of_derive {G : GroundProgram GroundAtom} :
    ∀ {n : Nat} {a : GroundAtom}, a ∈ derive G n → least G a
  | _ + 1, _, h => by
    obtain ⟨r, hr, rfl⟩ := List.mem_map.1 h
    have ⟨hr, body⟩ := List.mem_filter.1 hr
    exact least_closed r hr fun b hb =>
      least_of_derive (of_decide_eq_true (List.all_eq_true.1 body b hb))

theorem safe_of_bodyTerms {P : Program}
    (h : ∀ r ∈ P, ∀ v ∈ variablesIn r.terms, .var v ∈ r.bodyTerms) : Safe P
  | _, _, .const c, _ => .const c
  | r, hr, .var v, hv => .body (h r hr v (mem_variablesIn.2 hv))

/-- `compile P D` has a ground state, and each one decodes to exactly `answer`. -/
def Solves (P : Program) (D : Database) (answer : List GroundAtom) : Prop :=
  (∃ σ, IsGroundState (compile P D) σ) ∧ ∀ σ, IsGroundState (compile P D) σ →
    ∀ a, decode (spinAtoms P D) σ a ∧ a.name.isAux = false ↔ a ∈ answer

theorem solves {P : Program} {D : Database} {answer : List GroundAtom} (safe : Safe P)
    (hidden : List GroundAtom) (rounds : Nat)
    (facts : (∀ n ∈ names P D, n.isAux = false) ∧ (∀ a ∈ hidden, a.name.isAux = true) ∧
      (∀ a ∈ answer, a.name.isAux = false ∧ a ∈ derive (ground (binarize P) D) rounds) ∧
      ∀ r ∈ ground (binarize P) D,
        (∀ b ∈ r.body, b ∈ answer ++ hidden) → r.head ∈ answer ++ hidden) :
    Solves P D answer := by
  have ⟨plain, aux, founded, closed⟩ := facts
  refine ⟨exists_groundState _, fun σ h a => ?_⟩
  rw [correspondence safe plain h, ← binarize_keeps_leastModel plain,
    ← ground_keeps_leastModel (binarize_safe safe)]
  refine ⟨fun ⟨h, shown⟩ => ?_, fun h => ⟨least_of_derive (founded a h).2, (founded a h).1⟩⟩
  exact (List.mem_append.1 (h (· ∈ answer ++ hidden) closed)).resolve_right
    fun h => Bool.false_ne_true (shown.symm.trans (aux a h))

def atom (name : Char) (vs : List Var) : Atom := ⟨.user [name.toNat], vs.map .var⟩

def fact (name : Char) (args : List Int) : GroundAtom := ⟨.user [name.toNat], args.map .int⟩

/-- `q(X,W) :- s(X,Y), t(Y,Z), u(Z,W), v(W).` -/
def long : Program :=
  [⟨atom 'q' [0, 3], [atom 's' [0, 1], atom 't' [1, 2], atom 'u' [2, 3], atom 'v' [3]], []⟩]

/-- The paper's two splits. -/
theorem long_binarized : binarize long =
    [⟨⟨.aux 1, [.var 2, .var 3]⟩, [atom 'u' [2, 3], atom 'v' [3]], []⟩,
     ⟨⟨.aux 2, [.var 1, .var 3]⟩, [atom 't' [1, 2], ⟨.aux 1, [.var 2, .var 3]⟩], []⟩,
     ⟨atom 'q' [0, 3], [atom 's' [0, 1], ⟨.aux 2, [.var 1, .var 3]⟩], []⟩] := by decide +kernel

def chain : Database := [fact 's' [0, 1], fact 't' [1, 0], fact 'u' [0, 1], fact 'v' [1]]

theorem long_solved : Solves long chain (fact 'q' [0, 1] :: chain) :=
  solves (safe_of_bodyTerms (by decide +kernel))
    [⟨.aux 1, [.int 0, .int 1]⟩, ⟨.aux 2, [.int 1, .int 1]⟩] 4 (by decide +kernel)

/-- `r(X,Y) :- e(X,Y). r(X,Z) :- e(X,Y), r(Y,Z).` -/
def transitive : Program :=
  [⟨atom 'r' [0, 1], [atom 'e' [0, 1]], []⟩,
   ⟨atom 'r' [0, 2], [atom 'e' [0, 1], atom 'r' [1, 2]], []⟩]

def path : Database := [fact 'e' [0, 1], fact 'e' [1, 2], fact 'e' [2, 3]]

/-- The paper's running example has 18 ground rules over 19 atoms. -/
theorem transitive_size :
    (ground (binarize transitive) path).length = 18 ∧ (spinAtoms transitive path).length = 19 := by
  decide +kernel

theorem transitive_solved : Solves transitive path
    (path ++ [[0, 1], [1, 2], [2, 3], [0, 2], [1, 3], [0, 3]].map (fact 'r')) :=
  solves (safe_of_bodyTerms (by decide +kernel)) [] 4 (by decide +kernel)

/-- `p(X) :- q(Y), X = Y, Y < 2.` Only the equality binds `X`. -/
def tied : Program :=
  [⟨atom 'p' [0], [atom 'q' [1]], [⟨.var 0, .eq, .var 1⟩, ⟨.var 1, .lt, .const (.int 2)⟩]⟩]

theorem tied_solved :
    Solves tied [fact 'q' [1], fact 'q' [2]] [fact 'q' [1], fact 'q' [2], fact 'p' [1]] := by
  refine solves (List.forall_mem_singleton.2 fun t ht => ?_) [] 2 (by decide +kernel)
  have : t ∈ [.var 0, .var 1, .const (.int 2)] := by revert t; decide +kernel
  simp only [List.mem_cons, List.not_mem_nil, or_false] at this
  rcases this with rfl | rfl | rfl
  · exact .left List.mem_cons_self (.body (by decide +kernel))
  · exact .body (by decide +kernel)
  · exact .const _

/-- `p :- q. q :- p.` -/
def cycle : Program := [⟨atom 'p' [], [atom 'q' []], []⟩, ⟨atom 'q' [], [atom 'p' []], []⟩]

theorem cycle_solved : Solves cycle [] [] :=
  solves (safe_of_bodyTerms (by decide +kernel)) [] 0 (by decide +kernel)

/-- Twice the paper's -7 for the empty model, and twice its -5 for the unfounded one. -/
theorem cycle_energies : (compile cycle []).energy (fun _ => false) = -14 ∧
    (compile cycle []).energy (fun _ => true) = -10 := by decide +kernel

/-- `p(X) :- q(X).` over `q(1). s(2).`, compact: one spin, which every ground state sets. -/
theorem compact_solved :
    let P : Program := [⟨atom 'p' [0], [atom 'q' [0]], []⟩]
    let G := groundTyped (fun _ _ _ => [.int 1]) P [fact 'q' [1], fact 's' [2]]
    G = [⟨fact 'p' [1], []⟩] ∧
    ∀ σ, IsGroundState (compact (compactWeights fun _ => 1) (atomsOf G) (clauses G)) σ →
      σ (.atom (fact 'p' [1])) = true := by
  intro P G
  let D := [fact 'q' [1], fact 's' [2]]
  have splits : Splits P D P := (by decide +kernel : P.map Rule.withoutRepeats = P) ▸ .start
  have flow : ClosedUnderFlow (fun _ _ _ => [.int 1]) P D := by
    refine ⟨by decide +kernel, List.forall_mem_singleton.2 fun place t c ht flows => ?_⟩
    obtain rfl : t = .var 0 := List.mem_singleton.1 (List.mem_of_getElem? ht)
    obtain ⟨θ, ⟨rfl, _⟩, given⟩ := flows.2 _ List.mem_cons_self
    have : (atom 'q' [0]).apply θ ∈ D := of_decide_eq_true given
    simpa [D, atom, fact, Atom.apply, Term.apply] using this
  have reach : IsReachBound (atomsOf G) G fun _ => 1 :=
    (Condensation.valid_of_check (C := ⟨1, fun _ => 0, fun _ => [], id, fun _ => 1⟩)
      (L := ⟨fun _ => 0, fun _ => fact 'p' [1], fun _ => (0, 1), fun _ => (0, 1)⟩)
      (nodup_distinct _) (by decide +kernel)).isReachBound
  have binary : ∀ r ∈ G, r.body.length ≤ 2 := by decide +kernel
  have model := leastModel_isModel P D
  have derived : leastModel P D (fact 'p' [1]) := model.rules _ List.mem_cons_self (fun _ => .int 1)
    (List.forall_mem_singleton.2 (model.facts _ List.mem_cons_self)) fun _ h => nomatch h
  exact ⟨by decide +kernel, fun σ ground =>
    (((compact_correspondence splits (safe_of_bodyTerms (by decide +kernel)) flow binary reach
      ground _ rfl).2 derived).resolve_left (by decide +kernel)).2⟩

/-- `p :- q. q :- p. :- not p.` has no stable model, although `{p, q}` violates no rule. -/
theorem unfounded_unsatisfiable (I : Char → Bool) :
    ¬IsStable [⟨.atom 'p', ['q'], []⟩, ⟨.atom 'q', ['p'], []⟩, ⟨.constraint, [], ['p']⟩] I := by
  intro stable
  have empty (a : Char) : I a = false := Bool.eq_false_iff.2 fun up =>
    (stable.fixed a).1 up (fun _ => False) (by simp [Closed, NormalRule.reduct, List.filterMap])
  exact stable.constraints ⟨.constraint, [], ['p']⟩ (by simp) rfl ⟨by simp, fun b _ => empty b⟩

/-- `{a}. {b}. :- not a, not b.`, the vertex covers of one edge, with the atoms as `Bool`. -/
def cover : NormalProgram Bool :=
  [⟨.choice true, [], []⟩, ⟨.choice false, [], []⟩, ⟨.constraint, [], [true, false]⟩]

def uncovered : Penalty (Bool → Bool) := ⟨3, fun I => (!(I true || I false)).toNat⟩

def size (I : Bool → Bool) : Int := ((I true).toNat + (I false).toNat : Nat)

theorem cover_solved (I : Bool → Bool)
    (ground : ∀ J, penalized size [uncovered] I ≤ penalized size [uncovered] J) :
    IsOptimal cover size I := by
  have feasible (I : Bool → Bool) :
      Feasible [uncovered] I ↔ ∀ r ∈ cover, r.head = .constraint → ¬r.Fires I := by
    cases a : I true <;> cases b : I false <;>
      simp [Feasible, uncovered, cover, NormalRule.Fires, a, b]
  have expresses : Expresses [uncovered] (fun I => I) cover [true, false] fun _ => 0 := by
    refine ⟨fun _ _ _ _ _ _ => Nat.le_refl _, fun _ _ a _ => by cases a <;> simp,
      fun I h => ⟨fun _ => 0, (feasible I).1 h, by simp [cover], fun a _ => ?_⟩,
      fun _ I ranked _ => ⟨I, (feasible I).2 ranked.constraints, rfl⟩⟩
    exact ⟨⟨.choice a, [], []⟩, by cases a <;> simp [cover], .inr rfl,
      by simp [NormalRule.Fires], by simp⟩
  have weights : Outweighs [uncovered] size 0 2 :=
    ⟨fun I => by unfold size; cases I true <;> cases I false <;> decide,
     List.forall_mem_singleton.2 (by decide)⟩
  exact (groundState_is_optimal (cost := size) expresses weights ground).1
    (Int.le_trans (ground fun _ => true) (by decide))

end QDL.Examples
