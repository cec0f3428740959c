import QDL.Spec.Stages.Encode
import QDL.Proofs.Lists

/-! Ising models in general: sums, labels, the matrix form, and the existence of ground states. -/

namespace QDL

variable {ι κ : Type}

theorem Ising.energy_add (m n : Ising ι) (σ : ι → Bool) :
    (m.add n).energy σ = m.energy σ + n.energy σ := by
  simp only [energy, add, total_append]
  omega

theorem Ising.energy_relabel (f : ι → κ) (m : Ising ι) (σ : κ → Bool) :
    (m.relabel f).energy σ = m.energy fun i => σ (f i) := by
  simp only [energy, relabel, total_map]

theorem Ising.mem_spins_of_field {m : Ising ι} {t : ι × Int} (h : t ∈ m.fields) : t.1 ∈ m.spins :=
  List.mem_append_left _ (List.mem_map_of_mem h)

theorem Ising.mem_spins_of_coupling {m : Ising ι} {t : ι × ι × Int} (h : t ∈ m.couplings) :
    t.1 ∈ m.spins ∧ t.2.1 ∈ m.spins :=
  ⟨List.mem_append_right _ (List.mem_flatMap.2 ⟨t, h, by simp⟩),
   List.mem_append_right _ (List.mem_flatMap.2 ⟨t, h, by simp⟩)⟩

/-- The energy depends only on the spins that carry a term. -/
theorem Ising.energy_congr {m : Ising ι} {σ τ : ι → Bool} (h : ∀ i ∈ m.spins, σ i = τ i) :
    m.energy σ = m.energy τ := by
  unfold energy
  congr 1 <;> refine total_congr fun t ht => ?_
  · simp only [h _ (mem_spins_of_field ht)]
  · simp only [h _ (mem_spins_of_coupling ht).1, h _ (mem_spins_of_coupling ht).2]

/-- Labels do not matter, as long as `back` tells the model's spins apart by them. -/
theorem IsGroundState.of_relabel {m : Ising ι} {f : ι → κ} {σ : κ → Bool} (back : κ → ι)
    (inverse : ∀ i ∈ m.spins, back (f i) = i) (h : IsGroundState (m.relabel f) σ) :
    IsGroundState m fun i => σ (f i) := fun τ => by
  have := h fun k => τ (back k)
  rw [Ising.energy_relabel, Ising.energy_relabel,
    Ising.energy_congr fun i hi => congrArg τ (inverse i hi)] at this
  exact this

/-- A function of finitely many spins has a minimum. -/
theorem exists_minimum (spins : List ι) : ∀ f : (ι → Bool) → Int,
    (∀ σ τ, (∀ i ∈ spins, σ i = τ i) → f σ = f τ) → ∃ σ, ∀ τ, f σ ≤ f τ := by
  induction spins with
  | nil => exact fun f h => ⟨fun _ => false, fun τ => Int.le_of_eq (h _ τ fun _ h => nomatch h)⟩
  | cons i spins ih =>
    intro f depends
    have pinned (b : Bool) : ∃ σ, ∀ τ : ι → Bool, τ i = b → f σ ≤ f τ := by
      let pin (σ : ι → Bool) (j : ι) : Bool := open Classical in if j = i then b else σ j
      have ⟨σ, best⟩ := ih (fun σ => f (pin σ)) fun σ τ same => depends _ _ fun j hj => by
        by_cases e : j = i <;> simp only [pin, e, ↓reduceIte]
        exact same j ((List.mem_cons.1 hj).resolve_left e)
      refine ⟨pin σ, fun τ hτ => Int.le_trans (best τ) (Int.le_of_eq (depends _ _ fun j _ => ?_))⟩
      by_cases e : j = i <;> simp only [pin, e, hτ, ↓reduceIte]
    have ⟨up, hup⟩ := pinned true
    have ⟨down, hdown⟩ := pinned false
    have either (τ : ι → Bool) : f up ≤ f τ ∨ f down ≤ f τ := by
      cases h : τ i
      · exact .inr (hdown τ h)
      · exact .inl (hup τ h)
    rcases Int.le_total (f up) (f down) with h | h
    · exact ⟨up, fun τ => (either τ).elim id (Int.le_trans h)⟩
    · exact ⟨down, fun τ => (either τ).elim (Int.le_trans h) id⟩

theorem exists_groundState (m : Ising ι) : ∃ σ, IsGroundState m σ :=
  exists_minimum m.spins m.energy fun _ _ => Ising.energy_congr

section Matrix

variable [DecidableEq ι]

/-- The local field on a spin: the sum of its terms. -/
def Ising.field (m : Ising ι) (i : ι) : Int := total (fun t => if t.1 = i then t.2 else 0) m.fields

/-- The coupling of an ordered pair of spins: the sum of its terms. -/
def Ising.coupling (m : Ising ι) (i j : ι) : Int :=
  total (fun t => if t.1 = i then if t.2.1 = j then t.2.2 else 0 else 0) m.couplings

/-- The energy is 2-local: one field for each spin, and one coupling for each pair. -/
theorem energy_twoLocal (m : Ising ι) (σ : ι → Bool) :
    m.energy σ = total (fun i => m.field i * spin (σ i)) (distinct m.spins)
      + total (fun i => total (fun j => m.coupling i j * (spin (σ i) * spin (σ j)))
          (distinct m.spins)) (distinct m.spins) := by
  have nodup := nodup_distinct m.spins
  have fields := fun t (h : t ∈ m.fields) => mem_distinct.2 (Ising.mem_spins_of_field h)
  have couplings := fun t (h : t ∈ m.couplings) =>
    (Ising.mem_spins_of_coupling h).imp mem_distinct.2 mem_distinct.2
  generalize distinct m.spins = spins at nodup fields couplings
  unfold Ising.energy Ising.field Ising.coupling
  congr 1
  · generalize m.fields = terms at fields
    induction terms with
    | nil => exact (total_eq_zero fun _ _ => Int.zero_mul _).symm
    | cons t terms ih =>
      have ⟨here, rest⟩ := List.forall_mem_cons.1 fields
      simp only [total, Int.add_mul, total_add]
      rw [ih rest, total_single (f := fun i => (if t.1 = i then t.2 else 0) * spin (σ i))
        nodup here fun j h => by simp [h]]
      simp
  · generalize m.couplings = terms at couplings
    induction terms with
    | nil => exact (total_eq_zero fun _ _ => total_eq_zero fun _ _ => Int.zero_mul _).symm
    | cons t terms ih =>
      have ⟨here, rest⟩ := List.forall_mem_cons.1 couplings
      simp only [total, Int.add_mul, total_add]
      rw [ih rest]
      congr 1
      rw [total_single nodup here.1 fun i h => total_eq_zero fun _ _ => by simp [h],
        total_single nodup here.2 fun j h => by simp [h]]
      simp

end Matrix

end QDL
