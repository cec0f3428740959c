import QDL.Spec.Stages.Compact
import QDL.Proofs.Encode

/-! Weights above the reach of each gate's head are sufficient, and `compact` has such weights. -/

namespace QDL

variable {α : Type} {e : Encoding} {atoms : List α} {gates : List (Gate α)} {G : GroundProgram α}

/-- Violating a gate costs more than all the atoms that its head reaches. -/
def AboveReach (e : Encoding) (atoms : List α) (gates : List (Gate α)) : Prop :=
  ∀ g ∈ gates, 2 * e.field * count (Reaches (rulesOf gates) g.clause.rule.head) atoms < g.penalty e

theorem AboveReach.within (above : AboveReach e atoms gates) (J : α → Prop) : ∀ g ∈ gates,
    2 * e.field * count (fun a => Reaches (rulesOf gates) g.clause.rule.head a ∧ J a) atoms
      < g.penalty e :=
  fun g hg => Nat.lt_of_le_of_lt (Nat.mul_le_mul_left _ (count_mono fun _ _ h => h.1)) (above g hg)

theorem AboveReach.sufficient (above : AboveReach e atoms gates) : Sufficient e atoms gates :=
  above.within _

/-- Closing a state that violates a gate under the clauses strictly lowers its energy. -/
theorem closing_lowers_energy (above : AboveReach e atoms gates) {σ : Spin α → Bool}
    (violated : ¬Closed (rulesOf gates) (truth σ)) :
    ∃ τ, truth τ = closure (rulesOf gates) (truth σ) ∧
      (encode e atoms gates).energy τ < (encode e atoms gates).energy σ := by
  have ⟨τ, closed, attained⟩ := cost_attained e atoms gates (closure (rulesOf gates) (truth σ))
  have := cost_lt_of_within_closure closure_closed (fun _ h => h) (above.within _) violated
  have := cost_le_energy e atoms gates σ
  exact ⟨τ, closed, by omega⟩

theorem IsReachBound.aboveReach {bound : α → Nat} (reach : IsReachBound atoms (rulesOf gates) bound)
    (covers : Covers atoms (rulesOf gates))
    (heavy : ∀ g ∈ gates, 2 * e.field * bound g.clause.rule.head < g.penalty e) :
    AboveReach e atoms gates := fun g hg =>
  Nat.lt_of_le_of_lt
    (Nat.mul_le_mul_left _ (reach _ (covers _ (List.mem_map_of_mem hg)).1)) (heavy g hg)

/-- The compact gates are right at the `leastWeights`, and at any larger ones. -/
theorem leastWeights_suffice {bound : α → Nat} {weights : Clause α → Nat} {σ : Spin α → Bool}
    (binary : Binary G) (covers : Covers atoms G) (reach : IsReachBound atoms G bound)
    (heavy : ∀ c ∈ clauses G, leastWeights bound c ≤ weights c)
    (ground : IsGroundState (compact weights atoms (clauses G)) σ) (a : α) :
    decode atoms σ a ↔ least G a := by
  have rules : rulesOf ((clauses G).map fun c => ⟨c, 2 * weights c⟩) = G :=
    List.map_map.trans (rules_clauses binary)
  rw [← rules] at covers reach ⊢
  refine groundState_is_least (e := ⟨1, 2⟩) Nat.one_pos covers
    (reach.aboveReach covers (List.forall_mem_map.2 fun c hc => ?_)).sufficient ground a
  have heavy := heavy c hc
  cases c <;> simp only [Gate.penalty, Clause.gap, leastWeights] at heavy ⊢ <;> omega

/-- Every atom reaches itself. -/
theorem IsReachBound.pos {bound : α → Nat} {a : α} (reach : IsReachBound atoms G bound)
    (ha : a ∈ atoms) : 0 < bound a :=
  Nat.lt_of_lt_of_le
    (Nat.zero_lt_of_lt (count_lt (I := fun _ => False) (fun _ _ => False.elim) ha id .refl))
    (reach a ha)

/-- The weights that the compiler uses are enough. -/
theorem compactWeights_suffice {bound : α → Nat} {σ : Spin α → Bool} (binary : Binary G)
    (covers : Covers atoms G) (reach : IsReachBound atoms G bound)
    (ground : IsGroundState (compact (compactWeights bound) atoms (clauses G)) σ) (a : α) :
    decode atoms σ a ↔ least G a := by
  refine leastWeights_suffice binary covers reach (fun c hc => ?_) ground a
  have := reach.pos (covers c.rule (rules_clauses binary ▸ List.mem_map_of_mem hc)).1
  unfold leastWeights compactWeights
  omega

end QDL
