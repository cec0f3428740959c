import QDL.Proofs.Stable

/-! Penalties above the objective's range make ground states optimal. -/

namespace QDL

variable {α State : Type} {penalties : List (Penalty State)} {objective : State → Int}
  {low high : Int} {s : State}

theorem penalized_of_feasible (h : Feasible penalties s) :
    penalized objective penalties s = objective s := by
  rw [penalized, total_eq_zero, Int.add_zero]
  exact fun p hp => by rw [h p hp]; rfl

theorem le_total_of_mem {f : α → Nat} {x : α} {xs : List α} (h : x ∈ xs) :
    (f x : Int) ≤ total (fun x => f x) xs := by
  have nonneg (xs : List α) : 0 ≤ total (fun x => (f x : Int)) xs :=
    total_eq_zero (f := fun _ : α => 0) (xs := xs) (fun _ _ => rfl) ▸
      total_le fun _ _ => Int.natCast_nonneg _
  induction h with
  | head xs => exact Int.le_add_of_nonneg_right (nonneg xs)
  | tail _ _ ih => exact Int.le_trans ih (Int.le_add_of_nonneg_left (Int.natCast_nonneg _))

/-- `high` is a threshold: exactly the feasible states lie at or below it. -/
theorem Outweighs.feasible_iff (weights : Outweighs penalties objective low high) :
    Feasible penalties s ↔ penalized objective penalties s ≤ high := by
  refine ⟨fun h => (penalized_of_feasible h).symm ▸ (weights.range s).2, fun h p hp => ?_⟩
  refine Nat.eq_zero_of_not_pos fun violated => ?_
  have := le_total_of_mem (f := fun p : Penalty State => p.weight * p.violation s) hp
  have := Nat.le_mul_of_pos_right p.weight violated
  have := weights.heavy p hp
  have := weights.range s
  unfold penalized at h
  omega

/-- Under any weights, a feasible ground state is the best feasible state. -/
theorem best_of_feasible
    (ground : ∀ t, penalized objective penalties s ≤ penalized objective penalties t)
    (feasible : Feasible penalties s) {t : State} (ht : Feasible penalties t) :
    objective s ≤ objective t := by
  have := ground t
  rw [penalized_of_feasible feasible, penalized_of_feasible ht] at this
  exact this

variable {read : State → α → Bool} {P : NormalProgram α} {atoms : List α} {component : α → Nat}
  {cost : (α → Bool) → Int}

theorem Expresses.stable_iff (expresses : Expresses penalties read P atoms component)
    (I : α → Bool) : IsStable P I ↔ ∃ s, Feasible penalties s ∧ read s = I := by
  refine ⟨fun stable => ?_, fun ⟨s, feasible, same⟩ => ?_⟩
  · have ⟨rank, ranked, small⟩ := stable.exists_ranks component expresses.covers
    exact expresses.complete rank I ranked small
  · have ⟨_, ranked⟩ := expresses.sound s feasible
    exact same ▸ ranked.isStable expresses.layered

/-- A ground state at or below the threshold is an optimal stable model; one above it shows
that there is no stable model. -/
theorem groundState_is_optimal (expresses : Expresses penalties read P atoms component)
    (weights : Outweighs penalties (fun s => cost (read s)) low high) :
    let energy := penalized (fun s => cost (read s)) penalties
    (∀ t, energy s ≤ energy t) →
      (energy s ≤ high → IsOptimal P cost (read s)) ∧ (high < energy s → ∀ I, ¬IsStable P I) := by
  refine fun ground => ⟨fun below => ?_, fun above I stable => ?_⟩
  · have feasible := weights.feasible_iff.2 below
    refine ⟨(expresses.stable_iff _).2 ⟨s, feasible, rfl⟩, fun J stable => ?_⟩
    obtain ⟨t, ht, rfl⟩ := (expresses.stable_iff J).1 stable
    exact best_of_feasible ground feasible ht
  · have ⟨t, ht, _⟩ := (expresses.stable_iff I).1 stable
    exact Int.not_le.2 above (Int.le_trans (ground t) (weights.feasible_iff.1 ht))

end QDL
