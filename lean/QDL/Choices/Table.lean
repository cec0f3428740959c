/-! A map from numbers, by structural recursion alone, so that the kernel can run it too. -/

namespace QDL.Choices

/-- A digital search tree: a search turns by the bits of its key, the lowest first. -/
inductive Table (α : Type) where
  | empty
  | node (key : Nat) (value : α) (even odd : Table α)

namespace Table

variable {α : Type}

def find (key : Nat) : Table α → Nat → Option α
  | empty, _ => none
  | node k value even odd, path =>
    if k = key then some value
    else if path % 2 = 0 then find key even (path / 2) else find key odd (path / 2)

def place (key : Nat) (new : α) : Table α → Nat → Table α
  | empty, _ => node key new empty empty
  | node k value even odd, path =>
    if k = key then node k new even odd
    else if path % 2 = 0 then node k value (place key new even (path / 2)) odd
    else node k value even (place key new odd (path / 2))

def get (t : Table α) (key : Nat) : Option α := find key t key

def set (t : Table α) (key : Nat) (value : α) : Table α := place key value t key

@[simp] theorem get_empty (key : Nat) : (empty : Table α).get key = none := rfl

theorem get_set (t : Table α) (key other : Nat) (value : α) :
    (t.set key value).get other = if key = other then some value else t.get other := by
  have same : ∀ (t : Table α) p, find key (place key value t p) p = some value := by
    intro t; induction t <;> grind [find, place]
  have apart (h : key ≠ other) :
      ∀ (t : Table α) p q, find other (place key value t p) q = find other t q := by
    intro t; induction t <;> grind [find, place]
  grind [get, set]

/-- The entries of a list, by position. -/
def ofList (xs : List α) : Table α := xs.zipIdx.foldl (fun t (x, i) => t.set i x) empty

@[simp] theorem get_ofList (xs : List α) (key : Nat) : (ofList xs).get key = xs[key]? := by
  have : ∀ (xs : List α) (n : Nat) (t : Table α),
      ((xs.zipIdx n).foldl (fun t (x, i) => t.set i x) t).get key =
        if n ≤ key ∧ key < n + xs.length then xs[key - n]? else t.get key := by
    intro xs
    induction xs with
    | nil => simp; omega
    | cons x xs ih =>
      intro n t
      rw [List.zipIdx_cons, List.foldl_cons, ih, get_set]
      grind
  rw [ofList, this]
  simp

/-- The values that a list pairs with each key, in order. -/
def group (pairs : List (Nat × α)) : Table (List α) :=
  pairs.foldr (fun (key, x) t => t.set key (x :: (t.get key).getD [])) empty

def all (t : Table (List α)) (key : Nat) : List α := (t.get key).getD []

theorem all_group (pairs : List (Nat × α)) (key : Nat) :
    (group pairs).all key = (pairs.filter (·.1 = key)).map (·.2) := by
  induction pairs with
  | nil => rfl
  | cons p pairs ih =>
    simp only [group, all, List.foldr_cons, get_set] at ih ⊢
    grind

theorem mem_group {pairs : List (Nat × α)} {key : Nat} {x : α} :
    x ∈ (group pairs).all key ↔ (key, x) ∈ pairs := by
  simp [all_group]

def has (t : Table α) (key : Nat) : Bool := (t.get key).isSome

/-- A set of numbers. -/
def ofKeys (keys : List Nat) : Table Unit := keys.foldr (fun key t => t.set key ()) empty

@[simp] theorem has_ofKeys (keys : List Nat) : (ofKeys keys).has = keys.contains := by
  funext key
  induction keys with
  | nil => rfl
  | cons k keys ih =>
    simp only [ofKeys, has, List.foldr_cons, get_set] at ih ⊢
    grind

end Table
end QDL.Choices
