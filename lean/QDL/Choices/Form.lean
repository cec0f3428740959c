import QDL.Choices.Sums
import QDL.Spec.Choices.Stable

/-! Linear forms over bits. As a fact or a goal, a form says that its value is not negative. -/

namespace QDL.Choices

def bit (b : Bool) : Int := if b then 1 else 0

def Literal.not (l : Literal) : Literal := ⟨l.atom, !l.negated⟩

@[simp] theorem Literal.holds_not (l : Literal) (v : Nat → Bool) : l.not.holds v = !l.holds v := by
  simp [Literal.holds, Literal.not]

@[simp] theorem Literal.holds_plain (a : Nat) (v : Nat → Bool) :
    (Literal.mk a false).holds v = v a := by simp [Literal.holds]

structure Form where
  terms : List (Int × Nat)
  constant : Int

namespace Form

variable {α : Type} {v : Nat → Bool}

def eval (f : Form) (v : Nat → Bool) : Int := f.constant + sum f.terms fun t => t.1 * bit (v t.2)

def const (c : Int) : Form := ⟨[], c⟩

def lit (l : Literal) : Form := if l.negated then ⟨[(-1, l.atom)], 1⟩ else ⟨[(1, l.atom)], 0⟩

def add (f g : Form) : Form := ⟨f.terms ++ g.terms, f.constant + g.constant⟩

def scale (k : Int) (f : Form) : Form := ⟨f.terms.map fun t => (k * t.1, t.2), k * f.constant⟩

def sub (f g : Form) : Form := f.add (g.scale (-1))

def total (xs : List α) (f : α → Form) : Form := xs.foldr (fun x rest => (f x).add rest) (const 0)

def tidy (f : Form) : Form := ⟨collect id f.terms, f.constant⟩

/-- Holds exactly when `f` does not. -/
def not (f : Form) : Form := (const (-1)).sub f

def least (f : Form) : Int := f.constant + sum f.terms fun t => min t.1 0

/-- Holds exactly when `l` is false or `f` holds. -/
def given (f : Form) (l : Literal) : Form :=
  let f := f.tidy
  ((lit l.not).scale (max (-f.least) 0)).add f

/-- Holds exactly when some literal does. -/
def clause (ls : List Literal) : Form := (const (-1)).add (total ls lit)

/-- The form with each bit replaced by a form. -/
def subst (f : Form) (image : Nat → Form) : Form :=
  (const f.constant).add (total f.terms fun t => (image t.2).scale t.1)

@[simp] theorem eval_const (c : Int) : (const c).eval v = c := by simp [const, eval]

@[simp] theorem eval_lit (l : Literal) : (lit l).eval v = bit (l.holds v) := by
  cases h : v l.atom <;> cases n : l.negated <;> simp [lit, eval, Literal.holds, bit, h, n]

@[simp] theorem eval_add (f g : Form) : (f.add g).eval v = f.eval v + g.eval v := by
  simp [add, eval]; omega

@[simp] theorem eval_scale (k : Int) (f : Form) : (f.scale k).eval v = k * f.eval v := by
  simp [scale, eval, Int.mul_assoc, sum_mul, Int.mul_add]

@[simp] theorem eval_sub (f g : Form) : (f.sub g).eval v = f.eval v - g.eval v := by
  simp [sub]; omega

@[simp] theorem eval_total (xs : List α) (f : α → Form) :
    (total xs f).eval v = sum xs fun x => (f x).eval v := by
  induction xs <;> simp_all [total]

@[simp] theorem eval_tidy (f : Form) : f.tidy.eval v = f.eval v := by
  simp [tidy, eval, sum_collect _ _ fun n => bit (v n)]

@[simp] theorem eval_not (f : Form) : f.not.eval v = -1 - f.eval v := by simp [not]

theorem least_le (f : Form) (v : Nat → Bool) : f.least ≤ f.eval v :=
  Int.add_le_add_left (sum_le (by grind [bit])) _

@[simp] theorem given_iff (f : Form) (l : Literal) :
    0 ≤ (f.given l).eval v ↔ (l.holds v → 0 ≤ f.eval v) := by
  have := f.tidy.least_le v
  cases h : l.holds v <;> simp [given, bit, h] at this ⊢
  omega

@[simp] theorem clause_iff (ls : List Literal) :
    0 ≤ (clause ls).eval v ↔ ∃ l ∈ ls, l.holds v := by
  simp only [clause, eval_add, eval_const, eval_total, eval_lit]
  induction ls with
  | nil => simp
  | cons l ls ih =>
    have : 0 ≤ sum ls fun l => bit (l.holds v) := sum_nonneg (by grind [bit])
    grind [sum_cons, bit]

theorem eval_subst (f : Form) {image : Nat → Form} {w : Nat → Bool}
    (h : ∀ n, (image n).eval v = bit (w n)) : (f.subst image).eval v = f.eval w := by
  simp only [subst, eval_add, eval_const, eval_total, eval_scale, h]
  rfl

theorem eval_congr {f : Form} {w : Nat → Bool} (h : ∀ t ∈ f.terms, v t.2 = w t.2) :
    f.eval v = f.eval w := by
  rw [eval, eval, sum_congr fun t ht => by rw [h t ht]]

end Form

/-- A body as a form, given a form for each atom where it is plain and where it is negated. -/
def Body.form (b : Body) (known assumed : Nat → Form) : Form :=
  (Form.const (-b.bound)).add <| Form.total b.terms fun (weight, l) =>
    (if l.negated then (Form.const 1).sub (assumed l.atom) else known l.atom).scale weight

theorem Body.form_iff (b : Body) {known assumed : Nat → Form} {K A v : Nat → Bool}
    (hK : ∀ a, (known a).eval v = bit (K a)) (hA : ∀ a, (assumed a).eval v = bit (A a)) :
    0 ≤ (b.form known assumed).eval v ↔ b.holds K A := by
  have : (b.form known assumed).eval v + b.bound = ((b.terms.map fun (weight, l) =>
      if (if l.negated then !A l.atom else K l.atom) then weight else 0).sum : Nat) := by
    simp only [Body.form, Form.eval_add, Form.eval_const, Form.eval_total, Form.eval_scale]
    induction b.terms with
    | nil => simp; omega
    | cons t ts ih =>
      rw [sum_cons, List.map_cons, List.sum_cons, Int.natCast_add, ← ih]
      cases n : t.2.negated <;> cases k : K t.2.atom <;> cases a : A t.2.atom <;>
        simp [hK, hA, bit, k, a] <;> omega
  simp only [Body.holds, decide_eq_true_eq] at this ⊢
  omega

end QDL.Choices
