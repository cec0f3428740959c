import QDL.Proofs.Split
import QDL.Witness.Compiled

/-! The check that one program arises from another by splits. -/

namespace QDL.Witness

variable {α : Type} [DecidableEq α]

def isIn (x : α) (ys : List α) : Bool :=
  fold (fun y rest => branch (decide (x = y)) true rest) false ys

@[simp] theorem isIn_eq (x : α) (ys : List α) : isIn x ys = decide (x ∈ ys) := by
  induction ys with
  | nil => rfl
  | cons y ys ih =>
    show branch _ true (isIn x ys) = _
    simp [ih]

/-- The atoms and comparisons of `inner` are among those of `r`. -/
def isBlock (inner r : Rule) : Bool :=
  every inner.body (isIn · r.body) && every inner.comparisons (isIn · r.comparisons)

theorem isBlock_iff {inner r : Rule} : isBlock inner r = true ↔
    (∀ a ∈ inner.body, a ∈ r.body) ∧ ∀ c ∈ inner.comparisons, c ∈ r.comparisons := by
  simp [isBlock]

def remainder (r inner : Rule) : Rule :=
  ⟨r.head, those (!isIn · inner.body) r.body, those (!isIn · inner.comparisons) r.comparisons⟩

def checkSplit (r inner : Rule) : Bool :=
  isBlock inner r && every (variablesIn inner.terms) fun v =>
    isIn (.var v) inner.head.terms || !isIn (.var v) (remainder r inner).terms

theorem checkSplit_sound {r inner : Rule} (h : checkSplit r inner = true) :
    IsSplit r inner (remainder r inner) := by
  simp only [checkSplit, Bool.and_eq_true, isBlock_iff, every_iff, mem_variablesIn, isIn_eq,
    Bool.or_eq_true, Bool.not_eq_true', decide_eq_true_eq, decide_eq_false_iff_not] at h
  refine ⟨rfl, fun a => ?_, fun c => ?_,
    fun v inside outside => (h.2 v inside).resolve_right (· outside)⟩
  · by_cases inside : a ∈ inner.body <;> simp [remainder, inside, h.1.1 a]
  · by_cases inside : c ∈ inner.comparisons <;> simp [remainder, inside, h.1.2 c]

/-- Each rule of `B` either defines the next auxiliary name, `aux k`, from a block of the first rule
of `P`, or is what the splits before it have left of that rule. -/
def checkSplits (B : Program) : Nat → Program → Bool :=
  fold (fun b later k P => List.casesOn P false fun r P =>
    branch (decide (b.head.name = .aux k))
      (branch (checkSplit r b) (force k.succ fun k => later k ((remainder r b).join b :: P)) false)
      (branch (decide (b.head = r.head) && isBlock b r && isBlock r b) (later k P) false))
    (fun _ P => P.isEmpty) B

/-- No name from `aux k` on is in use. -/
def Unused (k : Nat) (P : Program) : Prop := ∀ r ∈ P, ∀ a ∈ r.atoms, ∀ j, a.name = .aux j → j < k

theorem checkSplits_sound {B P done : Program} {D : Database} {k : Nat} {g : GroundAtom}
    (h : checkSplits B k P = true) (unused : Unused k (P ++ done))
    (plain : ∀ a ∈ D, a.name.isAux = false) (hg : g.name.isAux = false) :
    leastModel (B ++ done) D g ↔ leastModel (P ++ done) D g := by
  induction B generalizing P done k with
  | nil => cases P <;> first | rfl | cases h
  | cons b B ih =>
    obtain _ | ⟨r, P⟩ := P
    · cases h
    have h : branch (decide (b.head.name = .aux k))
      (branch (checkSplit r b) (force k.succ (checkSplits B · ((remainder r b).join b :: P))) false)
      (branch (decide (b.head = r.head) && isBlock b r && isBlock r b) (checkSplits B k P) false)
      = true := h
    have ⟨first, others⟩ := List.forall_mem_cons.1 unused
    have ⟨head, body⟩ := List.forall_mem_cons.1 first
    have reorder : leastModel (b :: B ++ done) D = leastModel (B ++ b :: done) D :=
      have same (s : Rule) : s ∈ b :: B ++ done ↔ s ∈ B ++ b :: done := by simp [or_left_comm]
      leastModel_congr fun I => ⟨fun h => ⟨h.facts, fun s hs => h.rules s ((same s).2 hs)⟩,
        fun h => ⟨h.facts, fun s hs => h.rules s ((same s).1 hs)⟩⟩
    rw [reorder]
    by_cases name : b.head.name = .aux k <;> simp [name, isBlock_iff] at h
    · have split := checkSplit_sound h.1
      have after (s : Rule) : s ∈ (remainder r b).join b :: P ++ b :: done ↔
          s = b ∨ s = (remainder r b).join b ∨ s ∈ P ++ done := by simp [or_left_comm]
      have fresh : ∀ j, b.head.name = .aux j → j < k + 1 := fun j e => by
        cases name.symm.trans e
        exact Nat.lt_succ_self k
      have old {a : Atom} (h : ∀ j, a.name = .aux j → j < k) : ∀ j, a.name = .aux j → j < k + 1 :=
        fun j e => Nat.lt_succ_of_lt (h j e)
      refine (ih h.2 fun s hs => ?_).trans
        (split_keeps_leastModel split (fun _ => List.mem_cons) after
        (fun used => ?_) fun e => by rw [e, name] at hg; cases hg)
      · rcases (after s).1 hs with rfl | rfl | hs
        · exact List.forall_mem_cons.2
            ⟨fresh, fun a ha => old (body a ((split.body a).2 (.inr ha)))⟩
        · exact List.forall_mem_cons.2 ⟨old head, Rule.forall_join_body.2
            ⟨fun a ha => old (body a ((split.body a).2 (.inl ha))), fresh⟩⟩
        · exact fun a ha => old (others s hs a ha)
      · rcases mem_names.1 used with ⟨s, hs, a, ha, e⟩ | ⟨a, ha, e⟩
        · exact Nat.lt_irrefl k (unused s hs a ha k (e.trans name))
        · have := plain a ha
          rw [e, name] at this
          cases this
    · obtain ⟨⟨⟨same, within⟩, around⟩, later⟩ := h
      have after (s : Rule) : s ∈ P ++ b :: done ↔ s ∈ b :: (P ++ done) := by simp [or_left_comm]
      have alike (I : Interpretation) : Satisfies I b ↔ Satisfies I r :=
        ⟨fun h θ body tests => same ▸ h θ (fun a ha => body a (within.1 a ha))
          fun c hc => tests c (within.2 c hc),
         fun h θ body tests => same ▸ h θ (fun a ha => body a (around.1 a ha))
           fun c hc => tests c (around.2 c hc)⟩
      refine (ih later fun s hs => ?_).trans (iff_of_eq (congrFun (leastModel_congr fun I => ?_) g))
      · rcases List.mem_cons.1 ((after s).1 hs) with rfl | hs
        · exact List.forall_mem_cons.2 ⟨same ▸ head, fun a ha => body a (within.1 a ha)⟩
        · exact others s hs
      · have rules : (∀ s ∈ P ++ b :: done, Satisfies I s) ↔
          ∀ s ∈ r :: P ++ done, Satisfies I s := by
          simp only [after, List.cons_append, List.forall_mem_cons, alike]
        exact ⟨fun h => ⟨h.facts, rules.1 h.rules⟩, fun h => ⟨h.facts, rules.2 h.rules⟩⟩

def isPlain (name : Name) : Bool := Name.casesOn name (fun _ => true) fun _ => false

@[simp] theorem isPlain_iff {name : Name} : isPlain name = true ↔ name.isAux = false := by
  cases name <;> simp [isPlain, Name.isAux]

def checkBinarization (P : Program) (D : Database) (B : Program) : Bool :=
  every P (fun r => every r.atoms (isPlain ·.name)) && every D (isPlain ·.name) && checkSplits B 1 P

/-- The least model of `P` is that of `B` without its auxiliary atoms. -/
theorem checkBinarization_sound {P B : Program} {D : Database} (h : checkBinarization P D B = true)
    (a : GroundAtom) : leastModel P D a ↔ a.name.isAux = false ∧ leastModel B D a := by
  simp only [checkBinarization, Bool.and_eq_true, every_iff, isPlain_iff] at h
  obtain ⟨⟨rules, facts⟩, splits⟩ := h
  have keeps := checkSplits_sound (done := []) (g := a) splits
    (fun r hr b hb j e => by
      have := rules r (by simpa using hr) b hb
      rw [e] at this
      cases this) facts
  rw [List.append_nil, List.append_nil] at keeps
  refine ⟨fun h => ?_, fun ⟨plain, h⟩ => (keeps plain).1 h⟩
  have plain : a.name.isAux = false :=
    h (·.name.isAux = false) ⟨facts, fun r hr _ _ _ => rules r hr r.head List.mem_cons_self⟩
  exact ⟨plain, (keeps plain).2 h⟩

end QDL.Witness
