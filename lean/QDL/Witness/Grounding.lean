import QDL.Proofs.Horn
import QDL.Proofs.LeastModel
import QDL.Witness.Join
import QDL.Witness.Statement
import QDL.Witness.Tally

/-! The check that some clauses are exactly the instances of a program over a model's atoms. -/

namespace QDL.Witness

/-- The atoms of the spins under their own numbers, then the folded facts. -/
def rowsOf (m : CompiledModel) (D : Database) : List Row :=
  numbered (append m.atoms (branch m.foldsFacts D [])) 0

variable {m : CompiledModel} {D : Database} {a : GroundAtom} {i : Nat}

theorem mem_rowsOf :
    (a, i) ∈ rowsOf m D ↔ (m.atoms ++ if m.foldsFacts then D else [])[i]? = some a := by
  rw [rowsOf, numbered_eq, append_eq, branch_eq, List.mem_zipIdx_iff_getElem?]

theorem rowsOf_unique {b : GroundAtom} (ha : (a, i) ∈ rowsOf m D) (hb : (b, i) ∈ rowsOf m D) :
    a = b :=
  Option.some.inj ((mem_rowsOf.1 ha).symm.trans (mem_rowsOf.1 hb))

/-- The true spins `J`, and the numbers of the folded facts. -/
def Live (n : Nat) (J : Nat → Prop) : Nat → Prop := fun i => i < n → J i

theorem named_live {J : Nat → Prop} : Named (rowsOf m D) (Live m.atoms.length J) a ↔
    (∃ i, m.atoms[i]? = some a ∧ J i) ∨ (m.foldsFacts = true ∧ a ∈ D) := by
  have folded : (m.foldsFacts = true ∧ a ∈ D) ↔
      ∃ k : Nat, (if m.foldsFacts then D else [])[k]? = some a := by
    rw [← List.mem_iff_getElem?]
    cases m.foldsFacts <;> simp
  simp only [Named, mem_rowsOf, List.getElem?_append, folded]
  constructor
  · intro ⟨i, row, live⟩
    split at row
    next spin => exact .inl ⟨i, row, live spin⟩
    next => exact .inr ⟨_, row⟩
  · rintro (⟨i, row, up⟩ | ⟨k, row⟩)
    · have ⟨spin, _⟩ := List.getElem?_eq_some_iff.1 row
      exact ⟨i, by simpa only [spin, ↓reduceIte] using row, fun _ => up⟩
    · have beyond : ¬m.atoms.length + k < m.atoms.length := by omega
      exact ⟨m.atoms.length + k,
        by simpa only [beyond, ↓reduceIte, Nat.add_sub_cancel_left] using row,
        fun h => absurd h beyond⟩

def instances {rows : List Row} (index : Index rows) (plans : List Plan) (D : Database) : Instances :=
  append (image (conclude index · []) D) (gather plans fun p => join index p.head p.steps [] [])

def insertSorted (x : Nat) (ys : List Nat) : List Nat :=
  List.rec [x] (fun y ys rest =>
    branch (Nat.ble x y) (branch (Nat.beq x y) (y :: ys) (x :: y :: ys)) (y :: rest)) ys

theorem mem_insertSorted {x z : Nat} {ys : List Nat} : z ∈ insertSorted x ys ↔ z = x ∨ z ∈ ys := by
  induction ys with
  | nil => exact List.mem_cons
  | cons y ys ih =>
    show z ∈ branch _ (branch _ _ _) (y :: insertSorted x ys) ↔ _
    simp only [branch_eq, Nat.beq_eq]
    split
    · split <;> simp [*]
    · simp [ih, or_left_comm]

/-- A body as a sorted set, without its folded facts. -/
def spinsIn (n : Nat) (body : List Nat) : List Nat :=
  fold (fun b rest => branch (Nat.ble n b) rest (insertSorted b rest)) [] body

theorem mem_spinsIn {n b : Nat} {body : List Nat} : b ∈ spinsIn n body ↔ b ∈ body ∧ b < n := by
  induction body with
  | nil => exact ⟨fun h => (nomatch h), And.left⟩
  | cons c body ih =>
    show b ∈ branch _ (spinsIn n body) (insertSorted c (spinsIn n body)) ↔ _
    by_cases folded : n ≤ c <;> by_cases same : b = c <;>
      simp [folded, mem_insertSorted, ih] <;> simp [same] <;> omega

/-- The clause of an instance, as its head and then its body. It needs none if its head is a folded
fact or in its own body. A failure gives `[]`, which is no clause. -/
def clauseOf (n : Nat) (found : Option (GroundRule Nat)) : List (List Nat) :=
  onSome found [[]] fun g =>
    branch (Nat.ble n g.head) [] <|
      branch (every g.body fun b => !Nat.beq b g.head) [g.head :: spinsIn n g.body] []

def checkGrounding (plans : List Plan) (D : Database) (m : CompiledModel)
    (index : Index (rowsOf m D)) (G : GroundProgram Nat) : Bool :=
  force (size m.atoms) fun n =>
    sameSets (gather (instances index plans D) (clauseOf n))
      (image (fun r => r.head :: r.body) G)

theorem closed_iff_closedUnder {n : Nat} {found : Instances} {G : GroundProgram Nat}
    {J : Nat → Prop}
    (same : ∀ l, l ∈ found.flatMap (clauseOf n) ↔ l ∈ G.map fun r => r.head :: r.body) :
    Closed G J ↔ ClosedUnder found (Live n J) := by
  have mem (g : GroundRule Nat) (l : List Nat) : l ∈ clauseOf n (some g) ↔
      g.head < n ∧ (∀ b ∈ g.body, b ≠ g.head) ∧ l = g.head :: spinsIn n g.body := by
    have differs (b : Nat) : Nat.beq b g.head = false ↔ b ≠ g.head := by
      rw [← Bool.not_eq_true, Nat.beq_eq]
    simp [clauseOf, differs]
  constructor
  · intro closed o ho
    cases o with
    | none =>
      have ⟨_, _, h⟩ := List.mem_map.1
        ((same []).1 (List.mem_flatMap.2 ⟨none, ho, List.mem_cons_self⟩))
      cases h
    | some g =>
      refine ⟨g, rfl, fun body spin => Classical.byContradiction fun off => ?_⟩
      have ⟨r, hr, e⟩ := List.mem_map.1 ((same _).1 (List.mem_flatMap.2
        ⟨_, ho, (mem g _).2 ⟨spin, fun b hb e => off (e ▸ body b hb (e ▸ spin)), rfl⟩⟩))
      have ⟨head, spins⟩ := List.cons.inj e
      refine off (head ▸ closed r hr fun b hb => ?_)
      have ⟨inside, below⟩ := mem_spinsIn.1 (spins ▸ hb)
      exact body b inside below
  · intro closed r hr body
    have ⟨o, ho, clause⟩ := List.mem_flatMap.1 ((same _).2 (List.mem_map.2 ⟨r, hr, rfl⟩))
    obtain ⟨g, rfl, fires⟩ := closed o ho
    have ⟨spin, _, e⟩ := (mem g _).1 clause
    have ⟨head, spins⟩ := List.cons.inj e
    exact head ▸ fires (fun b hb below => body b (spins ▸ mem_spinsIn.2 ⟨hb, below⟩)) spin

/-- The least model of the clauses, with the folded facts, is that of the program. -/
theorem checkGrounding_sound {plans : List Plan} {G : GroundProgram Nat}
    {index : Index (rowsOf m D)} (h : checkGrounding plans D m index G = true) (a : GroundAtom) :
    leastModel (plans.map Plan.rule) D a ↔
      Named (rowsOf m D) (Live m.atoms.length (least G)) a := by
  simp only [checkGrounding, force_eq, size_eq, gather_eq, image_eq] at h
  have closed_iff := fun J => closed_iff_closedUnder (J := J) (mem_of_sameSets h)
  have mem (o) : o ∈ instances index plans D ↔ (∃ a ∈ D, conclude index a [] = o) ∨
      ∃ p ∈ plans, o ∈ join index p.head p.steps [] [] := by
    simp only [instances, append_eq, image_eq, gather_eq, List.mem_append, List.mem_map,
      List.mem_flatMap]
  have closed := (closed_iff _).1 least_closed
  constructor
  · refine fun h => h _ ⟨fun a ha => ?_, List.forall_mem_map.2 fun p hp => ?_⟩
    · have ⟨g, found, fires⟩ := closed _ ((mem _).2 (.inl ⟨a, ha, rfl⟩))
      have ⟨row, empty⟩ := of_conclude found
      exact ⟨_, row, fires fun b hb => by rw [empty] at hb; cases hb⟩
    · exact Plan.satisfies_iff.2 fun θ => join_complete (known := []) (body := [])
        (fun o ho => closed o ((mem o).2 (.inr ⟨p, hp, ho⟩)))
          (fun _ _ h => nomatch h) fun _ h => nomatch h
  · intro ⟨i, row, live⟩ I model
    let J (i : Nat) : Prop := ∀ a, (a, i) ∈ rowsOf m D → I a
    have folded (i : Nat) (live : Live m.atoms.length J i) : J i := fun a row =>
      Classical.byContradiction fun off => by
        have : Named (rowsOf m D) (Live m.atoms.length J) a := ⟨i, row, live⟩
        rcases named_live.1 this with ⟨k, spin, up⟩ | ⟨_, fact⟩
        · have ⟨below, _⟩ := List.getElem?_eq_some_iff.1 spin
          exact off (up a (mem_rowsOf.2 ((List.getElem?_append_left below).trans spin)))
        · exact off (model.facts a fact)
    refine folded i (fun spin => live spin J ((closed_iff J).2 fun o ho => ?_)) a row
    obtain ⟨g, rfl, _⟩ := closed o ho
    refine ⟨g, rfl, fun body _ a row => ?_⟩
    rcases (mem _).1 ho with ⟨b, fact, found⟩ | ⟨p, hp, found⟩
    · exact rowsOf_unique (of_conclude found).1 row ▸ model.facts b fact
    · have ⟨_, θ, _, holds, head⟩ := join_sound found fun b hb => folded b (body b hb)
      exact rowsOf_unique head row ▸
        Plan.satisfies_iff.1 (model.rules _ (List.mem_map_of_mem hp)) θ holds

end QDL.Witness
