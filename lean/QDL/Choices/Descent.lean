import QDL.Choices.Form
import QDL.Choices.Table

/-! Infinite descent: if each true literal of a list needs another whose value is smaller, and no
value is negative, then none is true. -/

namespace QDL.Choices

structure Descent where
  literal : Literal
  value : Form
  /-- Literals of which it needs one, each with the place in the list of what that one implies. -/
  causes : List (Literal × Nat)

def Descent.goals (items : List Descent) : List Form :=
  let table := Table.ofList items
  items.flatMap fun item =>
    item.value :: .clause (item.literal.not :: item.causes.map (·.1)) ::
      item.causes.flatMap fun (cause, j) =>
        match table.get j with
        | some next => [.clause [cause.not, next.literal], (next.value.sub item.value).not.given cause]
        | none => [.const (-1)]

theorem Descent.sound {items : List Descent} {v : Nat → Bool}
    (goals : ∀ f ∈ Descent.goals items, 0 ≤ f.eval v) (item : Descent) (mem : item ∈ items) :
    item.literal.holds v = false := by
  simp only [Descent.goals, List.forall_mem_flatMap, List.forall_mem_cons, Table.get_ofList] at goals
  induction n : (item.value.eval v).toNat using Nat.strongRecOn generalizing item with | _ n ih
  obtain ⟨-, needs, causes⟩ := goals item mem
  obtain ⟨l, listed, true⟩ := (Form.clause_iff _).mp needs
  rcases List.mem_cons.mp listed with rfl | listed
  · simpa using true
  · obtain ⟨⟨cause, j⟩, among, rfl⟩ := List.mem_map.mp listed
    have step := causes (cause, j) among
    cases found : items[j]? with
    | none => simp [found] at step
    | some next =>
      have member := List.mem_of_getElem? found
      have := (goals next member).1
      simp only at true
      simp [found, true] at step
      have := ih _ (by omega) next member rfl
      simp [this] at step

end QDL.Choices
