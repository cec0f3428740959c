/-! Loops that the kernel evaluates quickly, each equal to a standard function.

The kernel evaluates by name, remembers the value of every term that it meets, and computes
`Nat.add`, `Nat.beq` and their like directly. So these use bare recursors, which take a fraction
of the steps of compiled pattern matching. A loop that passes through a definition such as
`branch` on each turn needs no stack.

The compiler wants just the opposite. `Compiled.lean` lets it put the standard function in the
place of each, so that one checker, with one proof, runs both in the kernel and compiled. -/

namespace QDL.Witness

variable {α β : Type}

@[macro_inline] def branch (c : Bool) (yes no : α) : α := Bool.casesOn c no yes

@[macro_inline] def onSome (o : Option α) (absent : β) (present : α → β) : β :=
  Option.casesOn o absent present

/-- Evaluate `n` first, so that `k` sees the same term whenever it sees the same number. -/
noncomputable def force (n : Nat) (k : Nat → α) : α := Nat.rec (k 0) (fun m _ => k m.succ) n

noncomputable def fold (f : α → β → β) (last : β) (xs : List α) : β :=
  List.rec last (fun x _ rest => f x rest) xs

noncomputable def every (xs : List α) (p : α → Bool) : Bool :=
  List.rec true (fun x _ rest => branch (p x) rest false) xs

noncomputable def image (f : α → β) (xs : List α) : List β :=
  List.rec [] (fun x _ rest => f x :: rest) xs

noncomputable def those (p : α → Bool) (xs : List α) : List α :=
  List.rec [] (fun x _ rest => branch (p x) (x :: rest) rest) xs

noncomputable def append (xs ys : List α) : List α := List.rec ys (fun x _ rest => x :: rest) xs

noncomputable def gather (xs : List α) (f : α → List β) : List β :=
  List.rec [] (fun x _ rest => append (f x) rest) xs

noncomputable def numbered (xs : List α) : Nat → List (α × Nat) :=
  fold (fun x rest i => force i fun i => (x, i) :: rest i.succ) (fun _ => []) xs

noncomputable def size (xs : List α) : Nat :=
  fold (fun _ (rest : Nat → Nat) n => force n.succ rest) id xs 0

noncomputable def sameLists (same : α → α → Bool) (xs : List α) : List α → Bool :=
  List.rec List.isEmpty
    (fun x _ rest ys => List.rec false (fun y ys _ => branch (same x y) (rest ys) false) ys) xs

@[simp] theorem branch_eq (c : Bool) (yes no : α) : branch c yes no = if c then yes else no := by
  cases c <;> rfl

@[simp] theorem onSome_none (absent : β) (present : α → β) : onSome none absent present = absent :=
  rfl

@[simp] theorem onSome_some (x : α) (absent : β) (present : α → β) :
    onSome (some x) absent present = present x := rfl

@[simp] theorem force_eq (n : Nat) (k : Nat → α) : force n k = k n := by cases n <;> rfl

@[simp] theorem fold_nil (f : α → β → β) (last : β) : fold f last [] = last := rfl

@[simp] theorem fold_cons (f : α → β → β) (last : β) (x : α) (xs : List α) :
    fold f last (x :: xs) = f x (fold f last xs) := rfl

@[simp] theorem every_iff {xs : List α} {p : α → Bool} :
    every xs p = true ↔ ∀ x ∈ xs, p x = true := by
  induction xs with
  | nil => exact iff_of_true rfl fun _ h => nomatch h
  | cons x xs ih =>
    show branch (p x) (every xs p) false = true ↔ _
    simp [ih]

@[simp] theorem image_eq (f : α → β) (xs : List α) : image f xs = xs.map f := by
  induction xs with
  | nil => rfl
  | cons x xs ih => exact congrArg (f x :: ·) ih

@[simp] theorem those_eq (p : α → Bool) (xs : List α) : those p xs = xs.filter p := by
  induction xs with
  | nil => rfl
  | cons x xs ih =>
    show branch (p x) (x :: those p xs) (those p xs) = _
    rw [branch_eq, ih, List.filter_cons]

@[simp] theorem append_eq (xs ys : List α) : append xs ys = xs ++ ys := by
  induction xs with
  | nil => rfl
  | cons x xs ih => exact congrArg (x :: ·) ih

@[simp] theorem gather_eq (xs : List α) (f : α → List β) : gather xs f = xs.flatMap f := by
  induction xs with
  | nil => rfl
  | cons x xs ih =>
    show append (f x) (gather xs f) = _
    rw [append_eq, ih, List.flatMap_cons]

@[simp] theorem numbered_eq (xs : List α) (i : Nat) : numbered xs i = xs.zipIdx i := by
  induction xs generalizing i with
  | nil => rfl
  | cons x xs ih =>
    rw [numbered, fold_cons, force_eq]
    exact congrArg ((x, i) :: ·) (ih _)

@[simp] theorem size_eq (xs : List α) : size xs = xs.length := by
  have (n : Nat) : fold (fun _ (rest : Nat → Nat) n => force n.succ rest) id xs n
      = xs.length + n := by
    induction xs generalizing n with
    | nil => exact (Nat.zero_add n).symm
    | cons x xs ih =>
      rw [fold_cons, force_eq, ih, List.length_cons]
      omega
  exact this 0

theorem sameLists_eq (same : α → α → Bool) : ∀ xs ys, sameLists same xs ys = xs.isEqv ys same
  | [], [] | [], _ :: _ | _ :: _, [] => rfl
  | x :: xs, y :: ys => by
    show branch (same x y) (sameLists same xs ys) false = _
    simp [List.isEqv, sameLists_eq same xs ys]

theorem eq_of_sameLists {same : α → α → Bool} (sound : ∀ x y, same x y = true → x = y) :
    ∀ {xs ys : List α}, sameLists same xs ys = true → xs = ys
  | [], [], _ => rfl
  | x :: xs, y :: ys, h => by
    have h : branch (same x y) (sameLists same xs ys) false = true := h
    have h : same x y = true ∧ sameLists same xs ys = true := by simpa using h
    rw [sound x y h.1, eq_of_sameLists sound h.2]

/-- An array of numbers below `2 ^ 24`, sixteen to a leaf. It holds hints, so nothing is proved
about it. -/
inductive Table where
  | leaf (packed : Nat)
  | node (even odd : Table)

noncomputable def Table.page (t : Table) : Nat → Nat :=
  Table.rec (fun packed _ => packed)
    (fun _ _ even odd i => force (Nat.div i 2) (branch (Nat.beq (Nat.mod i 2) 0) even odd)) t

noncomputable def Table.get (t : Table) (i : Nat) : Nat :=
  force i fun i =>
    Nat.mod (Nat.shiftRight (force (Nat.div i 16) t.page) (Nat.mul 24 (Nat.mod i 16))) 0x1000000

end QDL.Witness
