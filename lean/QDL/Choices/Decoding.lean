import QDL.Choices.Fixpoint
import QDL.Spec.Choices.Certified

/-! A decoding whose loops hold no negation gives every state exactly one value for its nodes. -/

namespace QDL.Choices

/-- No rule reads a higher level than its head's, nor negates its own. -/
def stratified (rules : List Rule) (level : Nat → Nat) : Bool :=
  rules.all fun r =>
    match r.head with
    | .atom a => r.body.terms.all fun (_, l) => level l.atom + l.negated.toNat ≤ level a
    | _ => false

section
variable {P : Program} {level : Nat → Nat}

/-- What the reduct derives at a level depends only on what is assumed below it. -/
theorem derived_local (h : stratified P.rules level) {I J : List Nat} {top : Nat}
    (agree : ∀ a, level a < top → (a ∈ I ↔ a ∈ J)) :
    ∀ k a, level a ≤ top → a ∈ P.derived I k → a ∈ P.derived J k
  | 0, _, _, h => nomatch h
  | k + 1, a, low, mem => by
    obtain ⟨small, r, hr, derives⟩ := mem_derived.mp mem
    have layered := List.all_eq_true.mp h r hr
    have ih := derived_local h agree k
    simp only [Rule.derives, Bool.and_eq_true] at derives
    have head : r.head = .atom a := by grind
    simp only [head, List.all_eq_true, decide_eq_true_eq] at layered
    refine mem_derived.mpr ⟨small, r, hr, ?_⟩
    simp only [Rule.derives, Bool.and_eq_true]
    refine ⟨by simp [head], Body.holds_of derives.2 (fun t ht => ?_) fun t ht negated => ?_⟩
    · have := layered t ht; grind
    · have := layered t ht
      have := agree t.2.atom (by simp [negated] at this; omega)
      grind

theorem derived_agree (h : stratified P.rules level) {I J : List Nat} {top : Nat}
    (agree : ∀ a, level a < top → (a ∈ I ↔ a ∈ J)) (a : Nat) (low : level a < top + 1) :
    a ∈ P.derived I P.size ↔ a ∈ P.derived J P.size :=
  ⟨derived_local h agree _ a (by omega),
    derived_local h (fun a h => (agree a h).symm) _ a (by omega)⟩

theorem derived_ext {I J : List Nat} {k : Nat}
    (h : ∀ a < P.size, a ∈ P.derived I k ↔ a ∈ P.derived J k) : P.derived I k = P.derived J k :=
  (derived_eq_filter k).trans <| .trans (List.filter_congr (by grind)) (derived_eq_filter k).symm

theorem stratified_unique (h : stratified P.rules level) {I J : List Nat} (hI : P.IsStable I)
    (hJ : P.IsStable J) : I = J := by
  have (top : Nat) : ∀ a, level a < top → (a ∈ I ↔ a ∈ J) := by
    induction top with
    | zero => simp
    | succ top ih => simpa only [hI.2, hJ.2] using derived_agree h ih
  rw [← hI.2, ← hJ.2]
  exact derived_ext fun a _ => by simpa only [hI.2, hJ.2] using this _ a (Nat.lt_succ_self _)

theorem stratified_exists (h : stratified P.rules level) : ∃ I, P.IsStable I := by
  have settled (top : Nat) : ∃ I, ∀ a, level a < top → (a ∈ P.derived I P.size ↔ a ∈ I) := by
    induction top with
    | zero => exact ⟨[], by simp⟩
    | succ top ih => exact ih.elim fun I ih => ⟨P.derived I P.size, derived_agree h ih⟩
  have bounded (n : Nat) : ∃ top, ∀ a < n, level a < top := by
    induction n with
    | zero => exact ⟨0, by simp⟩
    | succ n ih => exact ih.elim fun top _ => ⟨top + level n + 1, by grind⟩
  obtain ⟨top, above⟩ := bounded P.size
  obtain ⟨I, same⟩ := settled top
  refine ⟨P.derived I P.size, fun r hr head => ?_, derived_ext fun a ha => ?_⟩
  · simpa [head] using List.all_eq_true.mp h r hr
  · exact derived_agree h same a (Nat.lt_succ_of_lt (above a ha))

end

namespace Decoding

variable {D : Decoding} {σ : State} {nodes : List Nat}

def rules (D : Decoding) : List Rule :=
  (D.gates.zipIdx (1 + D.spins)).map fun (gate, node) => ⟨.atom node, gate⟩

def size (D : Decoding) : Nat := 1 + D.spins + D.gates.length

theorem mem_program {r : Rule} : r ∈ (D.program σ).rules ↔
    (∃ n, r = ⟨.atom n, ⟨[], 0⟩⟩ ∧ (n = 0 ∨ n ≤ D.spins ∧ σ (n - 1))) ∨ r ∈ D.rules := by
  refine List.mem_append.trans (or_congr_left ?_)
  simp only [List.mem_map, List.mem_cons, List.mem_filter, List.mem_range]
  refine exists_congr fun n => ?_
  cases n <;> grind

theorem head_of_mem_rules {r : Rule} (h : r ∈ D.rules) :
    ∃ n, r.head = .atom n ∧ D.spins < n ∧ n < D.size := by
  obtain ⟨⟨gate, n⟩, mem, rfl⟩ := List.mem_map.mp h
  have := List.mem_zipIdx mem
  exact ⟨n, rfl, by omega, this.2.1⟩

theorem decodes {level : Nat → Nat} (h : stratified D.rules level) (σ : State) :
    ∃ I, D.Spells σ I ∧ ∀ J, D.Spells σ J → J = I := by
  have h : stratified (D.program σ).rules level := List.all_eq_true.mpr fun r hr => by
    rcases mem_program.mp hr with ⟨n, rfl, _⟩ | hr
    · rfl
    · exact List.all_eq_true.mp h r hr
  obtain ⟨nodes, stable⟩ := stratified_exists h
  exact ⟨_, ⟨nodes, stable, rfl⟩, fun J ⟨_, other, eq⟩ => stratified_unique h other stable ▸ eq⟩

/-- The nodes of a state: the inputs as they are, and the gates a ranked model of their rules. -/
theorem nodes_of_stable (h : (D.program σ).IsStable nodes) :
    0 ∈ nodes ∧ (∀ i < D.spins, nodes.contains (i + 1) = σ i) ∧
    (∀ r ∈ D.rules, r.Satisfied nodes.contains) ∧
    ∃ rank : Nat → Nat, (∀ a, rank a ≤ D.size) ∧
      Ranked D.rules (1 + D.spins) nodes.contains rank := by
  have satisfied := stable_satisfies h <| List.all_eq_true.mpr fun r hr => by
    rcases mem_program.mp hr with ⟨n, rfl, _⟩ | hr
    · simp [Rule.target, program]; omega
    · obtain ⟨n, head, _, small⟩ := head_of_mem_rules hr
      simpa [Rule.target, head, program, size] using small
  have input (n : Nat) (up : n = 0 ∨ n ≤ D.spins ∧ σ (n - 1)) : n ∈ nodes := by
    simpa [Rule.Satisfied, Body.holds] using satisfied _ (mem_program.mpr (.inl ⟨n, rfl, up⟩))
  obtain ⟨rank, bounded, ranked⟩ := stable_ranked h
  refine ⟨input 0 (.inl rfl), fun i hi => Bool.eq_iff_iff.mpr ⟨fun true => ?_, fun up => ?_⟩,
    fun r hr => satisfied r (mem_program.mpr (.inr hr)), rank, bounded, fun a gate true => ?_⟩
  · obtain ⟨r, hr, target, _⟩ := ranked _ (Nat.zero_le _) true
    rcases mem_program.mp hr with ⟨n, rfl, _⟩ | hr
    · grind [Rule.target]
    · have := head_of_mem_rules hr; grind [Rule.target]
  · simpa using input (i + 1) (.inr ⟨hi, up⟩)
  · obtain ⟨r, hr, target, holds⟩ := ranked _ (Nat.zero_le _) true
    rcases mem_program.mp hr with ⟨n, rfl, _⟩ | hr
    · grind [Rule.target]
    · exact ⟨r, hr, target, holds⟩

end Decoding
end QDL.Choices
