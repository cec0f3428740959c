import QDL.Spec.Semantics
import QDL.Witness.Index

/-! Partial substitutions, and how atoms and comparisons extend them. -/

namespace QDL.Witness

abbrev Bindings := List (Var × Const)

def valueOf (known : Bindings) (t : Term) : Option Const :=
  Term.casesOn t (fun v => List.rec none
    (fun pair _ rest => Prod.casesOn pair fun w c => branch (Nat.beq v w) (some c) rest) known)
    some

def valuesOf (known : Bindings) (terms : List Term) : Option (List Const) :=
  List.rec (some [])
    (fun t _ rest => onSome (valueOf known t) none fun c =>
      onSome rest none fun cs => some (c :: cs))
    terms

/-- Give a term the value `c`, unless it has another. -/
def bind (known : Bindings) (t : Term) (c : Const) : Option Bindings :=
  onSome (valueOf known t) (Term.casesOn t (fun v => some ((v, c) :: known)) fun _ => none)
    fun d => branch (sameConst d c) (some known) none

def bindAll (terms : List Term) : List Const → Bindings → Option Bindings :=
  List.rec (fun args known => branch args.isEmpty (some known) none)
    (fun t _ rest args known =>
      List.casesOn args none fun c args => onSome (bind known t c) none (rest args)) terms

/-- Test a comparison, or bind one side of an `=`. The outer `none`: too little is known. -/
def assume (known : Bindings) (c : Comparison) : Option (Option Bindings) :=
  match c.operator, valueOf known c.left, valueOf known c.right with
  | operator, some a, some b => some (branch (operator.holds a b) (some known) none)
  | .eq, some a, none => some (bind known c.right a)
  | .eq, none, some b => some (bind known c.left b)
  | _, _, _ => none

def Extends (θ : Substitution) (known : Bindings) : Prop :=
  ∀ v c, valueOf known (.var v) = some c → θ v = c

/-- `θ` extends the result of an attempt to bind. -/
def Fits (θ : Substitution) (result : Option Bindings) : Prop :=
  ∃ known, result = some known ∧ Extends θ known

variable {θ : Substitution} {known : Bindings} {t : Term} {c : Const}

@[simp] theorem fits_some : Fits θ (some known) ↔ Extends θ known := by simp [Fits]

@[simp] theorem fits_none : ¬Fits θ none := by simp [Fits]

theorem exists_extends (known : Bindings) : ∃ θ, Extends θ known :=
  ⟨fun v => (valueOf known (.var v)).getD (.int 0), fun v c h => by simp only [h, Option.getD_some]⟩

theorem Extends.value (h : Extends θ known) (found : valueOf known t = some c) : t.apply θ = c := by
  cases t with
  | var v => exact h v c found
  | const d => exact Option.some.inj found

theorem Extends.values (h : Extends θ known) {terms : List Term} {args : List Const}
    (found : valuesOf known terms = some args) : terms.map (Term.apply θ) = args := by
  induction terms generalizing args with
  | nil => exact Option.some.inj found
  | cons t terms ih =>
    have found : onSome (valueOf known t) none
      (fun c => onSome (valuesOf known terms) none fun cs => some (c :: cs)) = some args := found
    cases first : valueOf known t <;> cases rest : valuesOf known terms <;>
      simp [first, rest] at found
    rw [← found, List.map_cons, h.value first, ih rest]

theorem fits_bind : Fits θ (bind known t c) ↔ Extends θ known ∧ t.apply θ = c := by
  unfold bind
  cases found : valueOf known t with
  | some d =>
    rw [and_congr_right fun h : Extends θ known => by rw [h.value found]]
    by_cases same : d = c <;> simp [sameConst, same]
  | none =>
    cases t with
    | const d => cases found
    | var v =>
      have lookup (w : Var) : valueOf ((v, c) :: known) (.var w) =
          if w = v then some c else valueOf known (.var w) :=
        (branch_eq (Nat.beq w v) ..).trans (by simp only [Nat.beq_eq]; rfl)
      refine fits_some.trans ⟨fun h => ⟨fun w d hw => h w d ?_, h v c (by simp [lookup])⟩,
        fun ⟨h, bound⟩ w d hw => ?_⟩
      · have : w ≠ v := fun e => by rw [e, found] at hw; cases hw
        simp [lookup, this, hw]
      · by_cases e : w = v <;> simp [lookup, e] at hw
        · exact e ▸ hw ▸ bound
        · exact h w d hw

theorem fits_bindAll {terms : List Term} {args : List Const} :
    Fits θ (bindAll terms args known) ↔ Extends θ known ∧ terms.map (Term.apply θ) = args := by
  induction terms generalizing args known with
  | nil => cases args <;> simp [bindAll]
  | cons t terms ih =>
    cases args with
    | nil => simp [bindAll]
    | cons c args =>
      show Fits θ (onSome (bind known t c) none (bindAll terms args)) ↔ _
      rw [List.map_cons, List.cons.injEq, ← and_assoc, ← fits_bind]
      cases bind known t c <;> simp [ih]

theorem fits_assume {test : Comparison} {result : Option Bindings}
    (h : assume known test = some result) :
    Fits θ result ↔ Extends θ known ∧ test.holds θ = true := by
  unfold assume at h
  unfold Comparison.holds
  split at h <;> cases h
  next a b left right =>
    rw [and_congr_right fun h : Extends θ known => by rw [h.value left, h.value right]]
    cases test.operator.holds a b <;> simp
  next a operator left _ =>
    refine fits_bind.trans (and_congr_right fun h => ?_)
    rw [operator, h.value left]
    exact eq_comm.trans decide_eq_true_iff.symm
  next b operator _ right =>
    refine fits_bind.trans (and_congr_right fun h => ?_)
    rw [operator, h.value right]
    exact decide_eq_true_iff.symm

end QDL.Witness
