import QDL.Proofs.Horn

/-! The clauses are satisfied by the program's models, and its least model solves Min-Ones. -/

namespace QDL

variable {α : Type} {G : GroundProgram α} {I : α → Prop}

theorem rules_clauses (binary : Binary G) : (clauses G).map Clause.rule = G := by
  induction G with
  | nil => rfl
  | cons r G ih =>
    have ⟨short, rest⟩ := List.forall_mem_cons.1 binary
    match r, short with
    | ⟨_, []⟩, _ | ⟨_, [_]⟩, _ | ⟨_, [_, _]⟩, _ => exact congrArg (_ :: ·) (ih rest)
    | ⟨_, _ :: _ :: _ :: _⟩, long => simp at long

theorem Clause.satisfied_iff (c : Clause α) :
    (∃ l ∈ c.literals, (I l.1 ↔ l.2 = true)) ↔ ((∀ b ∈ c.rule.body, I b) → I c.rule.head) := by
  cases c with
  | fact h => simp [literals, rule]
  | imply1 h b => by_cases hb : I b <;> simp [literals, rule, hb]
  | imply2 h l r => by_cases hl : I l <;> by_cases hr : I r <;> simp [literals, rule, hl, hr]

theorem sat_iff_closed (binary : Binary G) : Sat (clauses G) I ↔ Closed G I := by
  have : Sat (clauses G) I ↔ Closed ((clauses G).map Clause.rule) I :=
    (forall₂_congr fun c _ => c.satisfied_iff).trans
      (List.forall_mem_map (P := fun r : GroundRule α => (∀ b ∈ r.body, I b) → I r.head)).symm
  rw [rules_clauses binary] at this
  exact this

theorem least_isMinOnes (binary : Binary G) (atoms : List α) :
    IsMinOnes atoms (clauses G) (least G) := by
  refine ⟨(sat_iff_closed binary).2 least_closed, fun J sat ⟨a, ha, differs⟩ => ?_⟩
  have above : ∀ a, least G a → J a := fun _ h => h J ((sat_iff_closed binary).1 sat)
  have outside : ¬least G a := fun h => differs (iff_of_true (above a h) h)
  exact count_lt (fun a _ => above a) ha outside
    (Classical.byContradiction fun h => differs (iff_of_false h outside))

end QDL
