import QDL.Witness.Index

/-! The kernel's index: a hash trie that is only ever named, never stored. The kernel builds the
branches that a search enters, and remembers them for the next. -/

namespace QDL.Witness

structure Keyed where
  key : Nat
  row : Row

inductive Trie where
  | any (items : List Keyed)
  | only (key : Nat) (items : List Keyed)
  | node (bit : Nat) (clear set : Trie)

/-- Deal the items onto two piles by one bit of their keys, and pass the piles on. -/
noncomputable def deal (bit : Nat) (next : List Keyed → List Keyed → Trie) (items : List Keyed) :
    List Keyed → List Keyed → Trie :=
  List.rec next (fun x _ rest clear set =>
    branch (Nat.beq (Nat.land bit x.key) 0) (rest (x :: clear) set) (rest clear (x :: set))) items

/-- Split on at most `depth` bits, from the given one upwards, until one key is left. -/
noncomputable def Trie.of (depth : Nat) : Nat → List Keyed → Trie :=
  Nat.rec (fun _ => .any) (fun _ below bit items =>
    List.rec (.any []) (fun first others _ =>
      branch (every others fun x => Nat.beq x.key first.key) (.only first.key items) <|
        force (Nat.mul 2 bit) fun next =>
          deal bit (fun clear set => .node bit (below next clear) (below next set)) items [] [])
      items) depth

noncomputable def Trie.find (key : Nat) (t : Trie) : List Keyed :=
  Trie.rec id (fun only items => branch (Nat.beq key only) items [])
    (fun bit _ _ clear set => Bool.rec set clear (Nat.beq (Nat.land bit key) 0)) t

theorem deal_eq (bit : Nat) (next : List Keyed → List Keyed → Trie) (items clear set : List Keyed) :
    deal bit next items clear set =
      next ((items.filter fun x => Nat.beq (Nat.land bit x.key) 0).reverse ++ clear)
        ((items.filter fun x => !Nat.beq (Nat.land bit x.key) 0).reverse ++ set) := by
  induction items generalizing clear set with
  | nil => rfl
  | cons x items ih =>
    show branch _ (deal bit next items (x :: clear) set) (deal bit next items clear (x :: set)) = _
    rw [ih, ih, List.filter_cons, List.filter_cons]
    cases Nat.beq (Nat.land bit x.key) 0 <;> simp

theorem Trie.find_of (key : Nat) (x : Keyed) (depth bit : Nat) (items : List Keyed) :
    (x ∈ (Trie.of depth bit items).find key → x ∈ items) ∧
      (x ∈ items → x.key = key → x ∈ (Trie.of depth bit items).find key) := by
  induction depth generalizing bit items with
  | zero => exact ⟨id, fun h _ => h⟩
  | succ depth ih =>
    cases items with
    | nil => exact ⟨id, fun h _ => h⟩
    | cons first others =>
      have : Trie.of (depth + 1) bit (first :: others) =
        branch (every others fun x => Nat.beq x.key first.key) (.only first.key (first :: others))
          (force (Nat.mul 2 bit) fun next => deal bit
            (fun clear set => .node bit (Trie.of depth next clear) (Trie.of depth next set))
            (first :: others) [] []) := rfl
      rw [this, branch_eq, force_eq, deal_eq, List.append_nil, List.append_nil]
      split
      next alike =>
        have key_eq : x ∈ first :: others → x.key = first.key := fun h =>
          (List.mem_cons.1 h).elim (congrArg _) fun h =>
            Nat.eq_of_beq_eq_true (every_iff.1 alike x h)
        generalize first :: others = items at key_eq
        simp only [Trie.find, branch_eq, Nat.beq_eq]
        split
        next => exact ⟨id, fun h _ => h⟩
        next other => exact ⟨fun h => (nomatch h), fun h e => absurd (e ▸ key_eq h) other⟩
      next =>
        have node (clear set : Trie) : (Trie.node bit clear set).find key =
          branch (Nat.beq (Nat.land bit key) 0) (clear.find key) (set.find key) := rfl
        rw [node]
        cases side : Nat.beq (Nat.land bit key) 0 <;>
          refine ⟨fun h => (List.mem_filter.1 (List.mem_reverse.1 ((ih _ _).1 h))).1, fun h e =>
            (ih _ _).2 (List.mem_reverse.2 (List.mem_filter.2 ⟨h, ?_⟩)) e⟩ <;>
          rw [e, side] <;> rfl

/-- The rows with this key, and perhaps some others. -/
noncomputable def search (hash : GroundAtom → Nat) (rows : List Row) (key : Nat) : List Row :=
  image Keyed.row <|
    force key fun key => (Trie.of 32 1 (image (fun row => ⟨hash row.1, row⟩) rows)).find key

theorem mem_search {hash : GroundAtom → Nat} {rows : List Row} {key : Nat} {row : Row} :
    (row ∈ search hash rows key → row ∈ rows) ∧
      (row ∈ rows → hash row.1 = key → row ∈ search hash rows key) := by
  simp only [search, image_eq, force_eq, List.mem_map]
  refine ⟨fun ⟨x, found, e⟩ => ?_, fun h e => ⟨⟨hash row.1, row⟩,
    (Trie.find_of ..).2 (List.mem_map.2 ⟨row, h, rfl⟩) e, rfl⟩⟩
  obtain ⟨_, h, rfl⟩ := List.mem_map.1 ((Trie.find_of ..).1 found)
  exact e ▸ h

noncomputable def hashOf {α : Type} (hash : α → Nat) (xs : List α) : Nat :=
  fold (fun x rest => Nat.mod (Nat.add (Nat.mul rest 1000003) (hash x)) 4294967291) 1 xs

noncomputable def hashName : Name → Nat
  | .user text => hashOf id text
  | .aux index => index

noncomputable def hashConst : Const → Nat
  | .int value => if value < 0 then 2 * value.natAbs + 2147483647 else value.natAbs
  | .symbol text | .string text => hashOf id text

/-- As `force` does for a number. -/
noncomputable def forceName {α : Type} (name : Name) (k : Name → α) : α :=
  Name.rec (fun text => k (.user text)) (fun index => k (.aux index)) name

@[simp] theorem forceName_eq {α : Type} (name : Name) (k : Name → α) :
    forceName name k = k name := by
  cases name <;> rfl

/-- The rows of one name. -/
noncomputable def relation (rows : List Row) (name : Name) : List Row :=
  those (fun row => forceName row.1.name (sameName name))
    (search (fun a => forceName a.name hashName) rows (hashName name))

theorem mem_relation {rows : List Row} {name : Name} {row : Row} :
    row ∈ relation rows name ↔ row ∈ rows ∧ name = row.1.name := by
  simp only [relation, those_eq, List.mem_filter, forceName_eq, sameName, decide_eq_true_eq]
  exact and_congr_left fun e => ⟨mem_search.1, fun h => mem_search.2 h (e ▸ rfl)⟩

noncomputable def Index.lazy (rows : List Row) : Index rows where
  candidates name skip known := forceName name fun name =>
    search (fun a => hashOf hashConst (without skip a.args)) (relation rows name)
      (hashOf hashConst known)
  sound h := by
    rw [forceName_eq] at h
    exact mem_relation.1 (mem_search.1 h)
  complete h := by
    rw [forceName_eq]
    exact mem_search.2 (mem_relation.2 ⟨h, rfl⟩) rfl

end QDL.Witness
