/-! Sums over lists, and the collection of like terms. -/

namespace QDL.Choices

variable {α β : Type}

def sum (xs : List α) (f : α → Int) : Int := (xs.map f).sum

@[simp] theorem sum_nil (f : α → Int) : sum [] f = 0 := rfl

@[simp] theorem sum_cons (x : α) (xs : List α) (f : α → Int) :
    sum (x :: xs) f = f x + sum xs f := rfl

@[simp] theorem sum_append (xs ys : List α) (f : α → Int) :
    sum (xs ++ ys) f = sum xs f + sum ys f := by simp [sum]

@[simp] theorem sum_map (xs : List α) (g : α → β) (f : β → Int) :
    sum (xs.map g) f = sum xs fun x => f (g x) := by simp [sum, Function.comp_def]

@[simp] theorem sum_flatMap (xs : List α) (g : α → List β) (f : β → Int) :
    sum (xs.flatMap g) f = sum xs fun x => sum (g x) f := by induction xs <;> simp [*]

@[simp] theorem sum_zero (xs : List α) : sum xs (fun _ => 0) = 0 := by induction xs <;> simp [*]

theorem sum_filter (xs : List α) (p : α → Bool) (f : α → Int) :
    sum (xs.filter p) f = sum xs fun x => if p x then f x else 0 := by
  induction xs <;> grind [sum_nil, sum_cons]

theorem sum_add (xs : List α) (f g : α → Int) :
    sum xs (fun x => f x + g x) = sum xs f + sum xs g := by
  induction xs <;> grind [sum_nil, sum_cons]

theorem sum_mul (xs : List α) (k : Int) (f : α → Int) :
    sum xs (fun x => k * f x) = k * sum xs f := by
  induction xs <;> grind [sum_nil, sum_cons]

theorem sum_le {xs : List α} {f g : α → Int} (h : ∀ x ∈ xs, f x ≤ g x) : sum xs f ≤ sum xs g := by
  induction xs <;> grind [sum_nil, sum_cons]

theorem sum_congr {xs : List α} {f g : α → Int} (h : ∀ x ∈ xs, f x = g x) :
    sum xs f = sum xs g := by
  induction xs <;> grind [sum_nil, sum_cons]

theorem sum_nonneg {xs : List α} {f : α → Int} (h : ∀ x ∈ xs, 0 ≤ f x) : 0 ≤ sum xs f := by
  simpa using sum_le h

/-- The gap between two sums is at least the gap between any two of their terms. -/
theorem sum_gap {xs : List α} {f g : α → Int} (h : ∀ x ∈ xs, f x ≤ g x) {x : α} (hx : x ∈ xs) :
    sum xs f + (g x - f x) ≤ sum xs g := by
  induction xs with
  | nil => cases hx
  | cons y ys ih =>
    have := sum_le fun x hx => h x (List.mem_cons_of_mem y hx)
    grind [sum_cons]

theorem le_sum {xs : List α} {f : α → Int} (h : ∀ x ∈ xs, 0 ≤ f x) {x : α} (hx : x ∈ xs) :
    f x ≤ sum xs f := by
  simpa using sum_gap h hx

/-- Terms being added up, in a tree that turns by the bits of their hashes. -/
inductive Tally (α : Type) where
  | empty
  | node (coefficient : Int) (key : α) (even odd : Tally α)

@[specialize] def Tally.add [DecidableEq α] (c : Int) (key : α) : Tally α → Nat → Tally α
  | empty, _ => node c key empty empty
  | node d k even odd, path =>
    if k = key then node (c + d) k even odd
    else if path % 2 = 0 then node d k (add c key even (path / 2)) odd
    else node d k even (add c key odd (path / 2))

def Tally.onto : Tally α → List (Int × α) → List (Int × α)
  | empty, rest => rest
  | node c key even odd, rest =>
    even.onto (odd.onto (if c = 0 then rest else (c, key) :: rest))

/-- The same linear combination, with like terms added and zeros dropped. -/
@[specialize] def collect [DecidableEq α] (hash : α → Nat) (terms : List (Int × α)) :
    List (Int × α) :=
  (terms.foldl (fun tally t => tally.add t.1 t.2 (hash t.2)) Tally.empty).onto []

def Tally.worth (value : α → Int) : Tally α → Int
  | empty => 0
  | node c key even odd => c * value key + even.worth value + odd.worth value

theorem sum_collect [DecidableEq α] (hash : α → Nat) (terms : List (Int × α)) (value : α → Int) :
    sum (collect hash terms) (fun t => t.1 * value t.2) = sum terms fun t => t.1 * value t.2 := by
  have onto (tally : Tally α) : ∀ rest, sum (tally.onto rest) (fun t => t.1 * value t.2) =
      tally.worth value + sum rest fun t => t.1 * value t.2 := by
    induction tally with
    | empty => simp [Tally.onto, Tally.worth]
    | node c key even odd ihe iho =>
      intro rest
      rw [Tally.onto, ihe, iho, Tally.worth]
      split <;> simp [*] <;> omega
  have add (c : Int) (key : α) (tally : Tally α) :
      ∀ path, (tally.add c key path).worth value = c * value key + tally.worth value := by
    induction tally <;> grind [Tally.add, Tally.worth]
  have all : ∀ tally : Tally α,
      (terms.foldl (fun tally t => tally.add t.1 t.2 (hash t.2)) tally).worth value =
        tally.worth value + sum terms fun t => t.1 * value t.2 := by
    induction terms with
    | nil => simp
    | cons t ts ih => intro tally; rw [List.foldl_cons, ih, add, sum_cons]; omega
  simp [collect, onto, all, Tally.worth]

end QDL.Choices
