import QDL.Witness.Kernel

/-! What the compiler runs in the place of the kernel's loops. Each is proved equal to its loop. -/

namespace QDL.Witness.Compiled

variable {α β : Type}

@[specialize] def natRec.{u} {motive : Nat → Sort u} (zero : motive 0)
    (succ : ∀ n, motive n → motive n.succ) : ∀ n, motive n
  | 0 => zero
  | n + 1 => succ n (natRec zero succ n)

/-- This evaluates the whole list, on the stack. It serves the lists within one rule. -/
@[specialize] def listRec.{v, u} {α : Type u} {motive : List α → Sort v} (nil : motive [])
    (cons : ∀ x xs, motive xs → motive (x :: xs)) : ∀ xs, motive xs
  | [] => nil
  | x :: xs => cons x xs (listRec nil cons xs)

@[inline] def force (n : Nat) (k : Nat → α) : α := k n

@[inline] def every (xs : List α) (p : α → Bool) : Bool := xs.all p

@[inline] def fold (f : α → β → β) (last : β) (xs : List α) : β := xs.foldr f last

@[inline] def image (f : α → β) (xs : List α) : List β := xs.map f

@[inline] def those (p : α → Bool) (xs : List α) : List α := xs.filter p

@[inline] def append (xs ys : List α) : List α := xs ++ ys

@[inline] def gather (xs : List α) (f : α → List β) : List β := xs.flatMap f

@[inline] def numbered (xs : List α) (i : Nat) : List (α × Nat) := xs.zipIdx i

@[inline] def size (xs : List α) : Nat := xs.length

@[inline] def sameLists (same : α → α → Bool) (xs ys : List α) : Bool := xs.isEqv ys same

@[csimp] theorem natRec_eq : @Nat.rec = @natRec := by
  funext _ _ succ n
  induction n with
  | zero => rfl
  | succ n ih => exact congrArg (succ n) ih

@[csimp] theorem listRec_eq : @List.rec = @listRec := by
  funext _ _ _ _ xs
  induction xs <;> simp [listRec, *]

@[csimp] theorem force_eq : @Witness.force = @force := by funext; exact Witness.force_eq ..

@[csimp] theorem every_eq : @Witness.every = @every := by
  funext
  exact Bool.eq_iff_iff.2 (every_iff.trans List.all_eq_true.symm)

@[csimp] theorem fold_eq : @Witness.fold = @fold := by
  funext _ _ f _ xs
  induction xs with
  | nil => rfl
  | cons x xs ih => exact congrArg (f x) ih

@[csimp] theorem image_eq : @Witness.image = @image := by funext; exact Witness.image_eq ..

@[csimp] theorem those_eq : @Witness.those = @those := by funext; exact Witness.those_eq ..

@[csimp] theorem append_eq : @Witness.append = @append := by funext; exact Witness.append_eq ..

@[csimp] theorem gather_eq : @Witness.gather = @gather := by funext; exact Witness.gather_eq ..

@[csimp] theorem numbered_eq : @Witness.numbered = @numbered := by
  funext; exact Witness.numbered_eq ..

@[csimp] theorem size_eq : @Witness.size = @size := by funext; exact Witness.size_eq ..

@[csimp] theorem sameLists_eq : @Witness.sameLists = @sameLists := by
  funext; exact Witness.sameLists_eq ..

end QDL.Witness.Compiled
