import QDL.Proofs.Lists
import QDL.Witness.Compiled

/-! Comparing two sums, or two sets, by a merge sort that adds up the entries of each label.
Only completeness depends on the order, so nothing is proved about it. -/

namespace QDL.Witness

/-- How much of one label stands on the left of an equation, and how much on the right. -/
structure Entry where
  key : Nat
  label : List Nat
  left : Nat
  right : Nat

def entry (label : List Nat) (left right : Nat) : Entry :=
  ⟨fold (fun x key => Nat.add (Nat.mul key 4294967296) x.succ) 0 label, label, left, right⟩

def Entry.add (x y : Entry) : Entry :=
  ⟨x.key, x.label, Nat.add x.left y.left, Nat.add x.right y.right⟩

/-- Put the smaller entry before the merge of what it leaves, or else the sum of the two. -/
noncomputable def pick (x y : Entry) (afterX afterY afterBoth : List Entry) : List Entry :=
  Bool.rec (x :: afterX)
    (Bool.rec (y :: afterY)
      (branch (sameLists Nat.beq x.label y.label) (x.add y :: afterBoth) (y :: afterY))
      (Nat.beq x.key y.key))
    (Nat.ble y.key x.key)

noncomputable def mergeInto (x : Entry) (xs : List Entry) (rest : List Entry → List Entry)
    (ys : List Entry) : List Entry :=
  List.rec (x :: xs) (fun y ys afterY => pick x y (rest (y :: ys)) afterY (rest ys)) ys

noncomputable def merge (xs : List Entry) : List Entry → List Entry :=
  List.rec id mergeInto xs

/-- `merge` as a loop, which the compiled checker runs. -/
def mergeOnto (done : List Entry) : List Entry → List Entry → List Entry
  | [], rest | rest, [] => done.reverseAux rest
  | x :: xs, y :: ys =>
    if !Nat.ble y.key x.key then mergeOnto (x :: done) xs (y :: ys)
    else if Nat.beq x.key y.key && sameLists Nat.beq x.label y.label then
      mergeOnto (x.add y :: done) xs ys
    else mergeOnto (y :: done) (x :: xs) ys
termination_by xs ys => xs.length + ys.length

theorem mergeOnto_eq (done xs ys : List Entry) :
    mergeOnto done xs ys = done.reverseAux (merge xs ys) := by
  have step (x y xs ys) : merge (x :: xs) (y :: ys) =
    pick x y (merge xs (y :: ys)) (merge (x :: xs) ys) (merge xs ys) := rfl
  fun_induction mergeOnto done xs ys
  case case1 => rfl
  case case2 xs _ => cases xs <;> rfl
  all_goals
    simp only [*, pick, List.reverseAux_cons]
    generalize Nat.ble _ _ = a, Nat.beq _ _ = b, sameLists _ _ _ = c at *
    cases a <;> cases b <;> cases c <;> simp_all

/-- Merge each run with its neighbour. -/
noncomputable def mergePairs (runs : List (List Entry)) : Option (List Entry) → List (List Entry) :=
  fold (fun run rest waiting => onSome waiting (rest (some run)) (merge · run :: rest none))
    Option.toList runs

def mergePairsOnto (done : List (List Entry)) :
    List (List Entry) → Option (List Entry) → List (List Entry)
  | [], waiting => done.reverseAux waiting.toList
  | run :: runs, none => mergePairsOnto done runs (some run)
  | run :: runs, some first => mergePairsOnto (mergeOnto [] first run :: done) runs none

def Compiled.mergePairs := mergePairsOnto []

@[csimp] theorem Compiled.mergePairs_eq : @Witness.mergePairs = @mergePairs := by
  have loop (done : List (List Entry)) (runs : List (List Entry)) (waiting : Option (List Entry)) :
      mergePairsOnto done runs waiting = done.reverseAux (Witness.mergePairs runs waiting) := by
    fun_induction mergePairsOnto done runs waiting
    case case1 => rfl
    case case2 ih => exact ih
    case case3 ih => exact ih.trans (by rw [mergeOnto_eq]; rfl)
  funext runs waiting
  exact (loop [] runs waiting).symm

def mergeRounds (rounds : Nat) (runs : List (List Entry)) : List (List Entry) :=
  Nat.rec runs (fun _ merged => mergePairs merged none) rounds

def tally (xs : List Entry) : List Entry :=
  gather (mergeRounds 32 (image ([·]) xs)) id

section Additive

variable {φ : Entry → Int} (additive : ∀ x y : Entry, x.label = y.label → φ (x.add y) = φ x + φ y)
include additive

theorem total_merge (xs ys : List Entry) : total φ (merge xs ys) = total φ xs + total φ ys := by
  induction xs generalizing ys with
  | nil => exact (Int.zero_add _).symm
  | cons x xs outer =>
    induction ys with
    | nil => exact (Int.add_zero _).symm
    | cons y ys inner =>
      show total φ (pick x y (merge xs (y :: ys)) (merge (x :: xs) ys) (merge xs ys)) = _
      have sum := fun h => additive x y (eq_of_sameLists (fun _ _ => Nat.eq_of_beq_eq_true) h)
      unfold pick
      cases Nat.ble y.key x.key <;> cases Nat.beq x.key y.key <;>
        cases same : sameLists Nat.beq x.label y.label <;>
        simp [total, outer, inner, sum, same] <;> omega

theorem total_mergePairs (runs : List (List Entry)) (waiting : Option (List Entry)) :
    total (total φ) (mergePairs runs waiting) = total (total φ) (waiting.toList ++ runs) := by
  induction runs generalizing waiting with
  | nil => exact congrArg _ (List.append_nil _).symm
  | cons run runs ih =>
    cases waiting with
    | none => exact ih (some run)
    | some first =>
      show total φ (merge first run) + total (total φ) (mergePairs runs none) = _
      rw [total_merge additive, ih, Int.add_assoc]
      rfl

theorem total_tally (xs : List Entry) : total φ (tally xs) = total φ xs := by
  have flat (runs : List (List Entry)) : total φ (runs.flatMap id) = total (total φ) runs := by
    induction runs with
    | nil => rfl
    | cons run runs ih => rw [List.flatMap_cons, total_append, ih, total, id]
  rw [tally, gather_eq, flat]
  generalize 32 = rounds
  induction rounds with
  | zero =>
    show total _ (image _ xs) = _
    rw [image_eq, total_map]
    exact total_congr fun _ _ => Int.add_zero _
  | succ rounds ih => exact (total_mergePairs additive _ none).trans ih

end Additive

/-- Each label stands as often on the left as on the right. -/
def balanced (xs : List Entry) : Bool :=
  every (tally xs) fun x => Nat.beq x.left x.right

/-- What an entry adds to the left side less the right side, if each label has a value. -/
def Entry.net (value : List Nat → Int) (x : Entry) : Int :=
  x.left * value x.label - x.right * value x.label

theorem net_of_balanced {xs : List Entry} (h : balanced xs = true) (value : List Nat → Int) :
    total (Entry.net value) xs = 0 := by
  rw [← total_tally]
  · refine total_eq_zero fun x hx => ?_
    rw [Entry.net, Nat.eq_of_beq_eq_true (every_iff.1 h x hx), Int.sub_self]
  · intro x y same
    simp only [Entry.net, Entry.add, Nat.add_eq, Int.natCast_add, Int.add_mul, same]
    omega

def sameSets (xs ys : List (List Nat)) : Bool :=
  every (tally (append (image (entry · 1 0) xs) (image (entry · 0 1) ys)))
    fun x => branch (Nat.ble 1 x.left) (Nat.ble 1 x.right) false

/-- Tallying neither adds a label to one side nor takes it away. -/
theorem occurs_tally {side : Entry → Nat}
    (additive : ∀ x y : Entry, side (x.add y) = side x + side y)
    (label : List Nat) (xs : List Entry) :
    (∃ x ∈ tally xs, x.label = label ∧ 0 < side x) ↔ ∃ x ∈ xs, x.label = label ∧ 0 < side x := by
  let φ (x : Entry) : Int := if x.label = label then side x else 0
  have positive (xs : List Entry) :
      0 ≤ total φ xs ∧ ((∃ x ∈ xs, x.label = label ∧ 0 < side x) ↔ 0 < total φ xs) := by
    induction xs with
    | nil => simp [total]
    | cons x xs ih =>
      simp only [List.mem_cons, exists_eq_or_imp, ih.2, total]
      have := ih.1
      generalize total φ xs = others at this
      by_cases h : x.label = label <;> simp [φ, h] <;> omega
  rw [(positive _).2, (positive _).2, total_tally]
  intro x y same
  have : (x.add y).label = y.label := same
  by_cases h : y.label = label <;> simp [φ, this, same, additive, h]

theorem mem_of_sameSets {xs ys : List (List Nat)} (h : sameSets xs ys = true) (label : List Nat) :
    label ∈ xs ↔ label ∈ ys := by
  have both := every_iff.1 h
  simp only [append_eq, image_eq] at both
  generalize all : xs.map (entry · 1 0) ++ ys.map (entry · 0 1) = entries at both
  have occurs (p : Entry → Prop) : (∃ x ∈ entries, p x) ↔
      (∃ l ∈ xs, p (entry l 1 0)) ∨ ∃ l ∈ ys, p (entry l 0 1) := by
    simp only [← all, List.mem_append, List.mem_map]
    exact ⟨fun ⟨_, side, hp⟩ => side.imp (fun ⟨l, hl, e⟩ => ⟨l, hl, e ▸ hp⟩)
      fun ⟨l, hl, e⟩ => ⟨l, hl, e ▸ hp⟩,
      fun side => side.elim (fun ⟨l, hl, hp⟩ => ⟨_, .inl ⟨l, hl, rfl⟩, hp⟩)
        fun ⟨l, hl, hp⟩ => ⟨_, .inr ⟨l, hl, rfl⟩, hp⟩⟩
  have left := (occurs_tally (side := Entry.left) (fun _ _ => rfl) label entries).trans (occurs _)
  have right := (occurs_tally (side := Entry.right) (fun _ _ => rfl) label entries).trans (occurs _)
  have alike : (∃ x ∈ tally entries, x.label = label ∧ 0 < x.left) ↔
      ∃ x ∈ tally entries, x.label = label ∧ 0 < x.right :=
    exists_congr fun x => and_congr_right fun hx => and_congr_right' <| by
      have : 1 ≤ x.left ∧ 1 ≤ x.right := by simpa using both x hx
      omega
  simpa [entry] using left.symm.trans (alike.trans right)

end QDL.Witness
