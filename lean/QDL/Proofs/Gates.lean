import QDL.Proofs.Ising

/-! Each gate's floor and gap; with its ancillas at their best, the energy is a simple cost. -/

namespace QDL

variable {α : Type}

/-- The atoms whose spin is up. -/
def truth (σ : Spin α → Bool) : α → Prop := fun a => σ (.atom a) = true

def Violates (I : α → Prop) (c : Clause α) : Prop := (∀ b ∈ c.rule.body, I b) ∧ ¬I c.rule.head

open Classical in
/-- The height of a gate above its floor. -/
noncomputable def Gate.charge (e : Encoding) (I : α → Prop) (g : Gate α) : Int :=
  if Violates I g.clause then g.penalty e else 0

/-- The value of the ancilla that minimizes a gate. -/
def Clause.bestAncilla (value : α → Bool) : Clause α → Bool
  | .imply2 _ l r => value l && value r
  | _ => false

/-- A gate never lies below its floor, nor below floor plus gap if it is violated; and it takes
that value where its ancilla is the best one. -/
theorem gate_floor_and_gap (e : Encoding) (g : Gate α) (z : Nat) (σ : Spin α → Bool) :
    let energy := (g.clause.gate e.pin g.weight z).energy σ
    let level := g.weight * g.clause.floor e.pin + g.charge e (truth σ)
    level ≤ energy ∧ ((g.clause.ancillas = 1 →
      σ (.ancilla z) = g.clause.bestAncilla fun a => σ (.atom a)) → energy = level) := by
  obtain ⟨c, w⟩ := g
  cases c with
  | fact h =>
    have twice : (w : Int) * (2 * e.pin) = 2 * (e.pin * w) := by
      rw [Int.mul_left_comm, Int.mul_comm w]
    have negated : (w : Int) * -(e.pin : Int) = -(e.pin * w) := by rw [Int.mul_neg, Int.mul_comm]
    cases hh : σ (.atom h) <;>
      simp [Clause.gate, Clause.floor, Clause.gap, Clause.rule, Clause.ancillas, Gate.charge,
        Gate.penalty, Violates, truth, Ising.energy, total, spin, hh, twice, negated] <;> omega
  | imply1 h b =>
    cases hh : σ (.atom h) <;> cases hb : σ (.atom b) <;>
      simp [Clause.gate, Clause.floor, Clause.gap, Clause.rule, Clause.ancillas, Gate.charge,
        Gate.penalty, Violates, truth, Ising.energy, total, spin, hh, hb] <;> omega
  | imply2 h l r =>
    cases hh : σ (.atom h) <;> cases hl : σ (.atom l) <;> cases hr : σ (.atom r) <;>
      cases hz : σ (.ancilla z) <;>
      simp [Clause.gate, Clause.floor, Clause.gap, Clause.rule, Clause.ancillas, Gate.charge,
        Clause.bestAncilla, Gate.penalty, Violates, truth, Ising.energy, total, spin,
        hh, hl, hr, hz] <;> omega

variable (e : Encoding) (atoms : List α) (gates : List (Gate α))

/-- The energy of an assignment above `offset`: its true atoms, and its violated gates. -/
noncomputable def cost (I : α → Prop) : Int :=
  (2 * e.field * count I atoms : Nat) + total (Gate.charge e I) gates

/-- The energy with every atom false and every gate at its floor. -/
def offset : Int :=
  total (fun _ => -(e.field : Int)) atoms + total (fun g => g.weight * g.clause.floor e.pin) gates

theorem energy_encode (σ : Spin α → Bool) : (encode e atoms gates).energy σ =
    total (fun _ => -(e.field : Int)) atoms + (2 * e.field * count (truth σ) atoms : Nat)
      + (circuit e.pin gates 0).energy σ := by
  rw [encode, Ising.energy_add]
  congr 1
  simp only [Ising.energy, total, total_map, Int.add_zero]
  induction atoms with
  | nil => rfl
  | cons a atoms ih =>
    simp only [total, count, Nat.mul_add, Int.natCast_add, ih]
    generalize 2 * e.field * count (truth σ) atoms = others
    cases h : σ (.atom a) <;> simp [truth, spin, h] <;> omega

theorem circuit_energy_ge (σ : Spin α → Bool) (z : Nat) :
    total (fun g => g.weight * g.clause.floor e.pin + g.charge e (truth σ)) gates
      ≤ (circuit e.pin gates z).energy σ := by
  induction gates generalizing z with
  | nil => exact Int.le_refl _
  | cons g gates ih =>
    rw [circuit, Ising.energy_add]
    exact Int.add_le_add (gate_floor_and_gap e g z σ).1 (ih _)

/-- Each gate has its own ancilla, so all of them can be the best at once. -/
theorem circuit_energy_attained (value : α → Bool) (z : Nat) : ∃ best : Nat → Bool,
    ∀ σ : Spin α → Bool, (fun a => σ (.atom a)) = value → (∀ k, z ≤ k → σ (.ancilla k) = best k) →
      (circuit e.pin gates z).energy σ =
        total (fun g => g.weight * g.clause.floor e.pin + g.charge e (truth σ)) gates := by
  induction gates generalizing z with
  | nil => exact ⟨fun _ => false, fun _ _ _ => rfl⟩
  | cons g gates ih =>
    have ⟨later, ih⟩ := ih (z + g.clause.ancillas)
    refine ⟨fun k => if z + g.clause.ancillas ≤ k then later k else g.clause.bestAncilla value,
      fun σ hatoms hbest => ?_⟩
    rw [circuit, Ising.energy_add, total]
    congr 1
    · refine (gate_floor_and_gap e g z σ).2 fun one => ?_
      have : ¬z + g.clause.ancillas ≤ z := by omega
      simp only [hbest z (Nat.le_refl z), this, hatoms, ↓reduceIte]
    · exact ih σ hatoms fun k hk => by simp only [hbest k (by omega), hk, ↓reduceIte]

theorem cost_le_energy (σ : Spin α → Bool) :
    offset e atoms gates + cost e atoms gates (truth σ) ≤ (encode e atoms gates).energy σ := by
  have := circuit_energy_ge e gates σ 0
  rw [total_add (g := Gate.charge e (truth σ))] at this
  rw [energy_encode, offset, cost]
  omega

theorem cost_attained (I : α → Prop) : ∃ σ, truth σ = I ∧
    (encode e atoms gates).energy σ = offset e atoms gates + cost e atoms gates I := by
  let value (a : α) : Bool := open Classical in decide (I a)
  have ⟨best, h⟩ := circuit_energy_attained e gates value 0
  let σ : Spin α → Bool | .atom a => value a | .ancilla k => best k
  have same : truth σ = I := funext fun a => propext (by simp [truth, σ, value])
  refine ⟨σ, same, ?_⟩
  rw [energy_encode, h σ rfl fun _ _ => rfl, same, total_add (g := Gate.charge e I), offset, cost]
  omega

variable {e atoms gates} in
theorem IsGroundState.cost_le {σ : Spin α → Bool} (h : IsGroundState (encode e atoms gates) σ)
    (I : α → Prop) : cost e atoms gates (truth σ) ≤ cost e atoms gates I := by
  have ⟨τ, _, attained⟩ := cost_attained e atoms gates I
  have := cost_le_energy e atoms gates σ
  have := h τ
  omega

end QDL
