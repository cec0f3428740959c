import QDL.Choices.Slack
import QDL.Choices.Table

/-! Low weights. A ground state keeps a row if, wherever the row is broken, some flip eases it
and adds less than its weight to everything else. -/

namespace QDL.Choices

/-- The same interval seen from its upper end. -/
def Interval.mirror (q : Interval) : Interval := { q with form := (Form.const q.top).sub q.form }

/-- The most that falling short can cost. -/
def Interval.stake (q : Interval) : Int := q.weight * Choices.fine q.square (max 0 (-q.form.least))

/-- The literal whose truth lowers a term. -/
def lowering (t : Int × Nat) : Literal := ⟨t.2, 0 ≤ t.1⟩

def Interval.threats (q : Interval) : List (Int × Literal) :=
  let stake := q.stake
  q.form.terms.map fun t => (stake, lowering t)

/-- Twice what making a literal true can add, as a list of amounts. -/
def threats (charges : List Charge) (intervals : List Interval) : List (Int × Literal) :=
  charges.flatMap (fun c =>
    let amount : Int := 2 * c.weight
    (amount, c.first) :: if c.first = c.second then [] else [(amount, c.second)]) ++
  intervals.flatMap fun q => q.threats ++ q.mirror.threats

def harm (amounts : List (Int × Literal)) (l : Literal) : Int :=
  sum amounts fun t => t.1 * bit (t.2 = l)

/-- The amounts added up, under the number of their spin. -/
def harmTable (amounts : List (Int × Literal)) : Table (List (Int × Literal)) :=
  .group ((collect (·.atom) amounts).map fun t => (t.2.atom, t))

def Form.coefficient (f : Form) (n : Nat) : Int := sum f.terms fun t => t.1 * bit (t.2 = n)

/-- Whenever the form is negative, one of the flips that are cheap and do not overshoot is open. -/
def Interval.repairable (q : Interval) (table : Table (List (Int × Literal))) : Bool :=
  let own := q.threats ++ q.mirror.threats
  let capped := decide (0 ≤ q.mirror.form.least)
  let cheap (t : Int × Nat) : Bool :=
    let l := (lowering t).not
    q.form.coefficient t.2 = t.1 && (t.1.natAbs ≤ q.top + 1 || capped) &&
      harm (table.all t.2) l - harm own l < 2 * q.weight
  0 ≤ q.form.constant + sum q.form.terms fun t => if cheap t then max t.1 0 else min t.1 0

def flip (σ : State) (l : Literal) : State := fun n => if n = l.atom then !l.negated else σ n

/-- Twice the energy above the floor, with all slack at its best. -/
def settled (charges : List Charge) (intervals : List Interval) (σ : State) : Int :=
  2 * charged charges σ + fines intervals σ

variable {σ : State} {l : Literal} {q : Interval}

theorem harm_table (amounts : List (Int × Literal)) (l : Literal) :
    harm ((harmTable amounts).all l.atom) l = harm amounts l := by
  rw [harm, harm, ← sum_collect (·.atom) amounts fun k => bit (k = l)]
  simp only [harmTable, Table.all_group, sum_map, sum_filter]
  exact sum_congr (by grind [bit])

@[simp] theorem harm_append (xs ys : List (Int × Literal)) :
    harm (xs ++ ys) l = harm xs l + harm ys l := sum_append ..

@[simp] theorem Interval.eval_mirror : q.mirror.form.eval σ = q.top - q.form.eval σ := by
  simp [mirror]

@[simp] theorem Interval.fine_mirror : q.mirror.fine σ = q.fine σ := by
  have : distance q.top (q.top - q.form.eval σ) = distance q.top (q.form.eval σ) := by
    unfold distance; omega
  simp [Interval.fine, mirror, this]

theorem Interval.threats_nonneg (q : Interval) (l : Literal) :
    ∀ t ∈ q.threats, 0 ≤ t.1 * bit (t.2 = l) := by
  have : 0 ≤ q.stake :=
    Int.mul_nonneg (by omega) (by simpa using fine_mono q.square (Int.le_refl 0) (by omega))
  grind [Interval.threats, bit]

/-- A flip that leaves the form short, and shorter than before, is one of its threats. -/
theorem Interval.fine_le_harm (lower : q.form.eval (flip σ l) < q.form.eval σ)
    (short : distance q.top (q.form.eval (flip σ l)) = -q.form.eval (flip σ l)) :
    q.fine (flip σ l) ≤ harm q.threats l := by
  have ⟨t, ht, eq⟩ : ∃ t ∈ q.form.terms, lowering t = l := Classical.byContradiction fun none => by
    have : sum q.form.terms (fun t => t.1 * bit (σ t.2)) ≤
        sum q.form.terms fun t => t.1 * bit (flip σ l t.2) := sum_le fun t ht => by
      have : lowering t ≠ l := fun eq => none ⟨t, ht, eq⟩
      obtain ⟨n, negated⟩ := l
      by_cases same : t.2 = n
      · subst same
        cases negated <;> cases σ t.2 <;> simp [flip, lowering, bit] at this ⊢ <;> omega
      · simp [flip, same]
    simp only [Form.eval] at lower
    omega
  have most : q.stake ≤ harm q.threats l := by
    simpa [eq, bit, harm] using le_sum (q.threats_nonneg l) (List.mem_map_of_mem ht)
  have := q.form.least_le (flip σ l)
  exact Int.le_trans (Int.mul_le_mul_of_nonneg_left
    (fine_mono _ (distance_nonneg ..) (by omega)) (by omega)) most

theorem Interval.fine_flip (q : Interval) (σ : State) (l : Literal) :
    q.fine (flip σ l) ≤ q.fine σ + harm (q.threats ++ q.mirror.threats) l := by
  have : 0 ≤ harm q.threats l := sum_nonneg (q.threats_nonneg l)
  have : 0 ≤ harm q.mirror.threats l := sum_nonneg (q.mirror.threats_nonneg l)
  have := q.fine_nonneg σ
  rw [harm_append]
  by_cases nearer : distance q.top (q.form.eval (flip σ l)) ≤ distance q.top (q.form.eval σ)
  · have : q.fine (flip σ l) ≤ q.fine σ :=
      Int.mul_le_mul_of_nonneg_left (fine_mono _ (distance_nonneg ..) nearer) (by omega)
    omega
  · have below := q.fine_le_harm (σ := σ) (l := l)
    have above := q.mirror.fine_le_harm (σ := σ) (l := l)
    simp only [eval_mirror, fine_mirror, show q.mirror.top = q.top from rfl] at above
    unfold distance at *
    omega

theorem Form.eval_flip (f : Form) (open_ : l.holds σ = false) : f.eval (flip σ l) =
    f.eval σ + (if l.negated then -1 else 1) * f.coefficient l.atom := by
  rw [Form.eval, Form.eval, Form.coefficient, ← sum_mul, Int.add_assoc, ← sum_add]
  exact congrArg _ <| sum_congr fun t _ => by
    cases h : l.negated <;> grind [flip, bit, Literal.holds]

/-- What a flip adds to the energy, with one interval's change taken exactly. -/
theorem settled_flip (charges : List Charge) {intervals : List Interval} (hq : q ∈ intervals) :
    settled charges intervals (flip σ l) ≤ settled charges intervals σ +
      harm (threats charges intervals) l - harm (q.threats ++ q.mirror.threats) l +
        (q.fine (flip σ l) - q.fine σ) := by
  have rows := sum_gap (fun (p : Interval) _ => p.fine_flip σ l) hq
  have costs : 2 * charged charges (flip σ l) ≤ 2 * charged charges σ +
      harm (threats charges []) l := by
    simp only [charged, threats, List.flatMap_nil, List.append_nil, harm, sum_flatMap, ← sum_mul,
      ← sum_add]
    refine sum_le fun c _ => ?_
    have key (k : Literal) : k.holds (flip σ l) → k.holds σ ∨ k = l := by
      obtain ⟨a, p⟩ := k
      obtain ⟨b, n⟩ := l
      by_cases same : a = b <;> cases p <;> cases n <;> simp [flip, Literal.holds, same]
    have := key c.first
    have := key c.second
    split <;> simp only [sum_cons, sum_nil] <;> grind [bit]
  have split : harm (threats charges intervals) l = harm (threats charges []) l +
      sum intervals fun p => harm (p.threats ++ p.mirror.threats) l := by
    simp [threats, harm]
  rw [sum_add] at rows
  simp only [settled, fines]
  omega

theorem Interval.exists_repair {table} (h : q.repairable table) (broken : q.form.eval σ < 0) :
    ∃ l, q.fine (flip σ l) + 2 * q.weight ≤ q.fine σ ∧
      harm (table.all l.atom) l - harm (q.threats ++ q.mirror.threats) l < 2 * q.weight := by
  refine Classical.byContradiction fun none => ?_
  simp only [repairable, decide_eq_true_eq] at h
  refine absurd (Int.le_trans h (Int.add_le_add_left (sum_le fun t _ => ?_) _))
    (Int.not_le.mpr broken)
  split
  next cheap =>
    simp only [Bool.and_eq_true, Bool.or_eq_true, decide_eq_true_eq] at cheap
    refine Int.not_lt.mp fun room => none ⟨(lowering t).not, ?_, cheap.2⟩
    have raised := q.form.eval_flip (σ := σ) (l := (lowering t).not)
      (by rw [Literal.holds_not]; grind [lowering, Literal.holds, bit])
    have raised : q.form.eval (flip σ (lowering t).not) = q.form.eval σ + t.1.natAbs := by
      rw [raised]; simp only [lowering, Literal.not, cheap.1.1]; grind
    have : t.1 ≠ 0 := by grind
    have := q.mirror.form.least_le (flip σ (lowering t).not)
    rw [eval_mirror] at this
    have nearer : distance q.top (q.form.eval (flip σ (lowering t).not)) + 1 ≤
        distance q.top (q.form.eval σ) := by unfold distance; omega
    have step := fine_step q.square (distance_nonneg ..) (Int.le_of_lt nearer)
    rw [Interval.fine, Interval.fine, Int.mul_comm 2, ← Int.mul_add]
    exact Int.mul_le_mul_of_nonneg_left (by omega) (by omega)
  next => grind [bit]

theorem holds_of_repairable {charges : List Charge} {intervals : List Interval}
    (best : ∀ τ, settled charges intervals σ ≤ settled charges intervals τ) (hq : q ∈ intervals)
    (below : q.repairable (harmTable (threats charges intervals)))
    (above : q.mirror.repairable (harmTable (threats charges intervals))) : q.Holds σ := by
  have twice : q.mirror.mirror.threats = q.threats := by
    have terms : q.mirror.mirror.form = q.form := by
      simp [Interval.mirror, Form.sub, Form.add, Form.const, Form.scale, Function.comp_def]
      congr 1; grind
    simp only [Interval.threats, Interval.stake, terms]
    rfl
  constructor <;> refine Int.not_lt.mp fun broken => ?_
  · obtain ⟨l, eased, cheap⟩ := q.exists_repair below broken
    have := settled_flip charges hq (σ := σ) (l := l)
    have := best (flip σ l)
    rw [harm_table] at cheap
    omega
  · obtain ⟨l, eased, cheap⟩ := q.mirror.exists_repair (σ := σ) above (by simp; omega)
    have := settled_flip charges hq (σ := σ) (l := l)
    have := best (flip σ l)
    simp only [harm_table, twice, Interval.fine_mirror, harm_append] at *
    omega

end QDL.Choices
