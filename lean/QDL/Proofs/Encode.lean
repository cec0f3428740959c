import QDL.Proofs.Clauses
import QDL.Proofs.Gates

/-! The encoding theorem for per-gate weights, and the re-weighting lemma. -/

namespace QDL

variable {α : Type} {e : Encoding} {atoms : List α} {gates : List (Gate α)} {I J : α → Prop}

theorem closed_iff_not_violates : Closed (rulesOf gates) I ↔ ∀ g ∈ gates, ¬Violates I g.clause :=
  List.forall_mem_map.trans (forall₂_congr fun _ _ =>
    ⟨fun h v => v.2 (h v.1), fun h body => Classical.byContradiction fun off => h ⟨body, off⟩⟩)

theorem cost_of_closed (h : Closed (rulesOf gates) I) :
    cost e atoms gates I = (2 * e.field * count I atoms : Nat) := by
  rw [cost, total_eq_zero, Int.add_zero]
  exact fun g hg => by simp only [Gate.charge, closed_iff_not_violates.1 h g hg, ↓reduceIte]

/-- If each gate outweighs the atoms that are blamed on it, the violated gates together outweigh
all the atoms that are blamed on one of them. -/
theorem blamed_le_charge {blame : Gate α → α → Prop}
    (heavy : ∀ g ∈ gates, 2 * e.field * count (blame g) atoms < g.penalty e) :
    let blamed := 2 * e.field * count (fun a => ∃ g ∈ gates, Violates I g.clause ∧ blame g a) atoms
    (blamed : Int) ≤ total (Gate.charge e I) gates ∧
      ((∃ g ∈ gates, Violates I g.clause) → (blamed : Int) < total (Gate.charge e I) gates) := by
  induction gates with
  | nil =>
    rw [count_eq_zero fun _ _ h => h.elim fun _ h => nomatch h.1]
    exact ⟨Int.le_refl _, fun h => h.elim fun _ h => nomatch h.1⟩
  | cons g gates ih =>
    have ⟨here, rest⟩ := List.forall_mem_cons.1 heavy
    have ⟨weak, strict⟩ := ih rest
    by_cases v : Violates I g.clause
    · have union := Nat.mul_le_mul_left (2 * e.field) <| count_le_add (atoms := atoms)
        (I := fun a => ∃ h ∈ g :: gates, Violates I h.clause ∧ blame h a) (J := blame g)
        (K := fun a => ∃ h ∈ gates, Violates I h.clause ∧ blame h a) fun a _ ⟨h, hh, p⟩ =>
          (List.mem_cons.1 hh).imp (fun (same : h = g) => same ▸ p.2) fun hh => ⟨h, hh, p⟩
      rw [Nat.mul_add] at union
      have : g.charge e I = g.penalty e := by simp only [Gate.charge, v, ↓reduceIte]
      simp only [total] at weak ⊢
      exact ⟨by omega, fun _ => by omega⟩
    · have skip (p : Gate α → Prop) (hp : ¬p g) : (∃ h ∈ g :: gates, p h) ↔ ∃ h ∈ gates, p h := by
        simp [hp]
      have : g.charge e I = 0 := by simp only [Gate.charge, v, ↓reduceIte]
      simp only [total, this, Int.zero_add, skip (Violates I ·.clause) v,
        fun a => skip (fun h => Violates I h.clause ∧ blame h a) fun h => v h.1]
      exact ⟨weak, strict⟩

/-- A model `J` within the closure of `I` is cheaper than `I`, if `I` violates a gate and each
gate outweighs the atoms of `J` that its head reaches. -/
theorem cost_lt_of_within_closure (model : Closed (rulesOf gates) J)
    (within : ∀ a, J a → closure (rulesOf gates) I a)
    (heavy : ∀ g ∈ gates, 2 * e.field *
      count (fun a => Reaches (rulesOf gates) g.clause.rule.head a ∧ J a) atoms < g.penalty e)
    (violated : ¬Closed (rulesOf gates) I) : cost e atoms gates J < cost e atoms gates I := by
  have some : ∃ g ∈ gates, Violates I g.clause := Classical.byContradiction fun none =>
    violated (closed_iff_not_violates.2 fun g hg v => none ⟨g, hg, v⟩)
  have paid := (blamed_le_charge (I := I) heavy).2 some
  have added := Nat.mul_le_mul_left (2 * e.field) <| count_le_add (atoms := atoms) (I := J) (J := I)
    (K := fun a => ∃ g ∈ gates, Violates I g.clause ∧
      Reaches (rulesOf gates) g.clause.rule.head a ∧ J a) fun a _ hJ => by
      refine (Classical.em (I a)).imp_right fun hI => ?_
      have ⟨r, hr, fires, off, path⟩ := reaches_of_closure (within a hJ) hI
      obtain ⟨g, hg, rfl⟩ := List.mem_map.1 hr
      exact ⟨g, hg, ⟨fires, off⟩, path, hJ⟩
  rw [Nat.mul_add] at added
  rw [cost_of_closed model, cost]
  omega

/-- Re-weighting: under any weights, a ground state that violates no gate is the least model. -/
theorem reweighting {σ : Spin α → Bool} (field : 0 < e.field)
    (covers : Covers atoms (rulesOf gates)) (ground : IsGroundState (encode e atoms gates) σ)
    (satisfied : Closed (rulesOf gates) (truth σ)) (a : α) :
    decode atoms σ a ↔ least (rulesOf gates) a := by
  refine ⟨fun ⟨ha, up⟩ => Classical.byContradiction fun outside => ?_,
    fun h => ⟨covers.mem_of_least h, h _ satisfied⟩⟩
  have fewer : count (least (rulesOf gates)) atoms < count (truth σ) atoms :=
    count_lt (fun _ _ h => h _ satisfied) ha outside up
  have cheaper := Nat.mul_lt_mul_of_pos_left fewer (show 0 < 2 * e.field by omega)
  have lowest := ground.cost_le (least (rulesOf gates))
  rw [cost_of_closed satisfied, cost_of_closed least_closed] at lowest
  omega

/-- Under sufficient weights, every ground state decodes to the least model. -/
theorem groundState_is_least {σ : Spin α → Bool} (field : 0 < e.field)
    (covers : Covers atoms (rulesOf gates)) (weights : Sufficient e atoms gates)
    (ground : IsGroundState (encode e atoms gates) σ) (a : α) :
    decode atoms σ a ↔ least (rulesOf gates) a :=
  reweighting field covers ground (a := a) <| Classical.byContradiction fun violated =>
    Int.not_lt.2 (ground.cost_le _)
      (cost_lt_of_within_closure least_closed (fun _ => closure_of_least) weights violated)

/-- Weights are sufficient where each violation costs more than the whole least model. -/
theorem sufficient_of_size {N : Nat} (size : count (least (rulesOf gates)) atoms ≤ N)
    (heavy : ∀ g ∈ gates, 2 * e.field * N < g.penalty e) : Sufficient e atoms gates :=
  fun g hg => Nat.lt_of_le_of_lt
    (Nat.mul_le_mul_left _ (Nat.le_trans (count_mono fun _ _ h => h.2) size)) (heavy g hg)

/-- The paper's encoding theorem: with `N < W`, every ground state decodes to the least model. -/
theorem reference_groundState_is_least {G : GroundProgram α} {N W : Nat} {σ : Spin α → Bool}
    (binary : Binary G) (covers : Covers atoms G) (size : count (least G) atoms ≤ N) (hW : N < W)
    (ground : IsGroundState (reference W atoms (clauses G)) σ) (a : α) :
    decode atoms σ a ↔ least G a := by
  have rules : rulesOf ((clauses G).map (⟨·, 2 * W⟩)) = G :=
    List.map_map.trans (rules_clauses binary)
  rw [← rules] at covers size ⊢
  refine groundState_is_least (e := ⟨1, 5⟩) Nat.one_pos covers
    (sufficient_of_size size (List.forall_mem_map.2 fun c _ => ?_)) ground a
  cases c <;> simp only [Gate.penalty, Clause.gap] <;> omega

theorem atom_mem_of_mem_spins {a : α} (covers : Covers atoms (rulesOf gates))
    (h : .atom a ∈ (encode e atoms gates).spins) : a ∈ atoms := by
  have add (m n : Ising (Spin α)) (h : .atom a ∈ (m.add n).spins) :
      .atom a ∈ m.spins ∨ .atom a ∈ n.spins := by
    simp only [Ising.spins, Ising.add, List.map_append, List.flatMap_append, List.mem_append] at h ⊢
    rcases h with (h | h) | h | h <;> simp only [h, true_or, or_true]
  rcases add _ _ h with h | h
  · simpa [Ising.spins] using h
  clear ‹Spin.atom a ∈ (encode e atoms gates).spins›
  generalize 0 = z at h
  induction gates generalizing z with
  | nil => cases h
  | cons g gates ih =>
    have ⟨here, rest⟩ := List.forall_mem_cons.1 covers
    refine (add _ _ h).elim (fun h => ?_) (ih rest _)
    obtain ⟨c, w⟩ := g
    refine List.forall_mem_cons (p := (· ∈ atoms)).2 here a ?_
    cases c <;> simp [Clause.gate, Ising.spins] at h <;> simp only [Clause.rule, List.mem_cons]
    · exact .inl h
    · rcases h with h | h | h | h <;> simp only [h, true_or, or_true]
    · rcases h with h | h | h | h | h | h <;> simp only [h, true_or, or_true]

/-- The encoding theorem under the labels of a compiled model: atoms `0..n-1`, then ancillas. -/
theorem numbered_groundState_is_least {n : Nat} {gates : List (Gate Nat)} {σ : Nat → Bool}
    (field : 0 < e.field) (covers : Covers (List.range n) (rulesOf gates))
    (weights : Sufficient e (List.range n) gates)
    (ground : IsGroundState ((encode e (List.range n) gates).relabel (Spin.number n)) σ) (a : Nat) :
    a < n ∧ σ a = true ↔ least (rulesOf gates) a := by
  have := ground.of_relabel (fun i => if i < n then .atom i else .ancilla (i - n)) fun s hs => by
    cases s with
    | atom a => simp [Spin.number, List.mem_range.1 (atom_mem_of_mem_spins covers hs)]
    | ancilla z => simp [Spin.number, Nat.not_lt.2 (Nat.le_add_right n z)]
  exact (and_congr_left' List.mem_range.symm).trans
    (groundState_is_least field covers weights this a)

end QDL
