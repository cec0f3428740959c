import QDL.Spec.Horn
import QDL.Spec.Ising
import QDL.Spec.Stages.Wellformed

/-! Lemmas on the list functions of the specification: `distinct`, `count` and `total`. -/

namespace QDL

variable {α β : Type}

theorem mem_of_mem_distinctBy {same : α → α → Bool} {x : α} :
    ∀ {xs : List α}, x ∈ distinctBy same xs → x ∈ xs
  | [], h => h
  | y :: ys, h => by
    rcases List.mem_cons.1 h with rfl | h
    · exact List.mem_cons_self
    · exact List.mem_cons_of_mem _ (mem_of_mem_distinctBy (List.mem_filter.1 h).1)

/-- What holds of the kept elements holds of all, if it carries over to `same` ones. -/
theorem forall_of_distinctBy {same : α → α → Bool} {p : α → Prop}
    (carry : ∀ x y, same x y = true → p x → p y) :
    ∀ {xs : List α}, (∀ x ∈ distinctBy same xs, p x) → ∀ x ∈ xs, p x
  | [], h => h
  | y :: ys, h => by
    have first : p y := h y List.mem_cons_self
    refine List.forall_mem_cons.2 ⟨first, forall_of_distinctBy carry fun x hx => ?_⟩
    cases hs : same y x
    · exact h x (List.mem_cons_of_mem _ (List.mem_filter.2 ⟨hx, by simp [hs]⟩))
    · exact carry y x hs first

@[simp] theorem mem_distinct [DecidableEq α] {x : α} {xs : List α} : x ∈ distinct xs ↔ x ∈ xs :=
  ⟨mem_of_mem_distinctBy, forall_of_distinctBy (p := (· ∈ distinct xs))
    (fun x y (h : decide (x = y) = true) hx => of_decide_eq_true h ▸ hx) (fun _ h => h) x⟩

theorem length_distinctBy_le (same : α → α → Bool) :
    ∀ xs : List α, (distinctBy same xs).length ≤ xs.length
  | [] => Nat.le_refl _
  | _ :: xs =>
    Nat.succ_le_succ (Nat.le_trans (List.length_filter_le ..) (length_distinctBy_le same xs))

theorem nodup_distinct [DecidableEq α] : ∀ xs : List α, (distinct xs).Nodup
  | [] => List.Pairwise.nil
  | _ :: xs => List.nodup_cons.2
    ⟨fun h => by simpa using (List.mem_filter.1 h).2, (nodup_distinct xs).filter _⟩

section Count

variable {I J K : α → Prop} {atoms : List α}

theorem count_le_add (h : ∀ a ∈ atoms, I a → J a ∨ K a) :
    count I atoms ≤ count J atoms + count K atoms := by
  induction atoms with
  | nil => exact Nat.le_refl _
  | cons a atoms ih =>
    have ⟨here, rest⟩ := List.forall_mem_cons.1 h
    have := ih rest
    by_cases hI : I a <;> by_cases hJ : J a <;> by_cases hK : K a <;>
      simp [count, hI, hJ, hK] at here ⊢ <;> omega

theorem count_eq_zero (h : ∀ a ∈ atoms, ¬I a) : count I atoms = 0 := by
  induction atoms with
  | nil => rfl
  | cons a atoms ih =>
    have ⟨here, rest⟩ := List.forall_mem_cons.1 h
    simp [count, here, ih rest]

theorem count_mono (h : ∀ a ∈ atoms, I a → J a) : count I atoms ≤ count J atoms := by
  have := count_le_add (K := fun _ => False) fun a ha hI => Or.inl (h a ha hI)
  rw [count_eq_zero (I := fun _ => False) fun _ _ h => h] at this
  exact this

theorem count_lt {a : α} (h : ∀ a ∈ atoms, I a → J a) (ha : a ∈ atoms) (hI : ¬I a) (hJ : J a) :
    count I atoms < count J atoms := by
  induction atoms with
  | nil => cases ha
  | cons b atoms ih =>
    have ⟨here, rest⟩ := List.forall_mem_cons.1 h
    rcases List.mem_cons.1 ha with rfl | ha
    · have := count_mono rest
      simp only [count, hI, hJ, ↓reduceIte]
      omega
    · have := ih rest ha
      by_cases hI : I b <;> by_cases hJ : J b <;> simp [count, hI, hJ] at here ⊢ <;> omega

theorem count_le_length (I : α → Prop) : ∀ atoms : List α, count I atoms ≤ atoms.length
  | [] => Nat.le_refl _
  | a :: atoms => by
    have := count_le_length I atoms
    by_cases h : I a <;> simp [count, h] <;> omega

theorem count_eq_countP (p : α → Bool) :
    ∀ atoms : List α, count (fun a => p a = true) atoms = atoms.countP p
  | [] => rfl
  | a :: atoms => by
    have := count_eq_countP p atoms
    cases h : p a <;> simp [count, h] <;> omega

theorem count_eq_le_one (x : α) (nodup : atoms.Nodup) : count (· = x) atoms ≤ 1 := by
  induction atoms with
  | nil => exact Nat.zero_le _
  | cons a atoms ih =>
    have ⟨fresh, rest⟩ := List.nodup_cons.1 nodup
    by_cases h : a = x
    · have : count (· = x) atoms = 0 := count_eq_zero fun b hb e => fresh (h ▸ e ▸ hb)
      simp [count, h, this]
    · simpa [count, h] using ih rest

/-- A set has no more members than a list that holds them all. -/
theorem count_le_of_subset (nodup : atoms.Nodup) :
    ∀ (xs : List α) {I : α → Prop}, (∀ a ∈ atoms, I a → a ∈ xs) → count I atoms ≤ xs.length
  | [], _, h => Nat.le_of_eq (count_eq_zero fun a ha hI => nomatch h a ha hI)
  | x :: xs, _, h => by
    have split := count_le_add (J := (· = x)) (K := (· ∈ xs))
      fun a ha hI => List.mem_cons.1 (h a ha hI)
    have := count_le_of_subset nodup xs (I := (· ∈ xs)) fun _ _ h => h
    have := count_eq_le_one x nodup
    rw [List.length_cons]
    omega

end Count

theorem total_append (f : α → Int) (xs ys : List α) :
    total f (xs ++ ys) = total f xs + total f ys := by
  induction xs with
  | nil => simp [total]
  | cons x xs ih => simp only [List.cons_append, total, ih, Int.add_assoc]

theorem total_map (f : β → Int) (g : α → β) (xs : List α) :
    total f (xs.map g) = total (fun x => f (g x)) xs := by
  induction xs with
  | nil => rfl
  | cons x xs ih => simp only [List.map_cons, total, ih]

theorem total_le {f g : α → Int} {xs : List α} (h : ∀ x ∈ xs, f x ≤ g x) :
    total f xs ≤ total g xs := by
  induction xs with
  | nil => exact Int.le_refl _
  | cons x xs ih =>
    have ⟨here, rest⟩ := List.forall_mem_cons.1 h
    exact Int.add_le_add here (ih rest)

theorem total_congr {f g : α → Int} {xs : List α} (h : ∀ x ∈ xs, f x = g x) :
    total f xs = total g xs :=
  Int.le_antisymm (total_le fun x hx => Int.le_of_eq (h x hx))
    (total_le fun x hx => Int.le_of_eq (h x hx).symm)

theorem total_eq_zero {f : α → Int} {xs : List α} (h : ∀ x ∈ xs, f x = 0) : total f xs = 0 := by
  induction xs with
  | nil => rfl
  | cons x xs ih =>
    have ⟨here, rest⟩ := List.forall_mem_cons.1 h
    simp [total, here, ih rest]

theorem total_add (f g : α → Int) (xs : List α) :
    total (fun x => f x + g x) xs = total f xs + total g xs := by
  induction xs with
  | nil => rfl
  | cons x xs ih =>
    simp only [total, ih]
    omega

theorem total_single {xs : List α} {i : α} {f : α → Int} (nodup : xs.Nodup) (hi : i ∈ xs)
    (h : ∀ j, i ≠ j → f j = 0) : total f xs = f i := by
  induction xs with
  | nil => cases hi
  | cons j xs ih =>
    have ⟨fresh, rest⟩ := List.nodup_cons.1 nodup
    rcases List.mem_cons.1 hi with rfl | hi
    · rw [total, total_eq_zero fun k hk => h k fun e => fresh (e ▸ hk), Int.add_zero]
    · rw [total, ih rest hi, h j fun e => fresh (e ▸ hi), Int.zero_add]

end QDL
