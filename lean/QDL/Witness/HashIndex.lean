import Std.Data.HashMap.Basic
import Std.Data.HashMap.Lemmas
import QDL.Witness.Index

/-! The compiled checker's index: one hash table, filled for the searches that will come. -/

namespace QDL.Witness

deriving instance Hashable for Name, Const

structure Search where
  name : Name
  skip : List Bool
  known : List Const
  deriving DecidableEq, Hashable

/-- File each item under each of its keys. -/
def fileAll {α κ : Type} [DecidableEq κ] [Hashable κ] (keys : α → List κ) (items : List α) :
    Std.HashMap κ (List α) :=
  items.foldr (init := {}) fun x table =>
    (keys x).foldr (fun key table => table.insert key (x :: table.getD key [])) table

theorem mem_fileAll {α κ : Type} [DecidableEq κ] [Hashable κ] {keys : α → List κ} {items : List α}
    {x : α} {key : κ} : x ∈ (fileAll keys items).getD key [] ↔ x ∈ items ∧ key ∈ keys x := by
  have one (y : α) (table : Std.HashMap κ (List α)) (ks : List κ) :
      x ∈ (ks.foldr (fun k table => table.insert k (y :: table.getD k [])) table).getD key [] ↔
        (x = y ∧ key ∈ ks) ∨ x ∈ table.getD key [] := by
    induction ks <;> grind
  induction items with
  | nil => simp [fileAll]
  | cons y items ih => exact (one y (fileAll keys items) _).trans (by grind)

/-- `expected` lists the columns that searches will skip. Any other search scans all rows. -/
def Index.hashed (expected : Name → List (List Bool)) (rows : List Row) : Index rows :=
  let table := fileAll (items := rows) fun (a, _) =>
    (expected a.name).map fun skip => Search.mk a.name skip (without skip a.args)
  { candidates name skip known :=
      if skip ∈ expected name then table.getD ⟨name, skip, known⟩ []
      else rows.filter (name = ·.1.name)
    sound := by grind [mem_fileAll]
    complete := by grind [mem_fileAll] }

end QDL.Witness
