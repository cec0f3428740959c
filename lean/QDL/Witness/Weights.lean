import QDL.Proofs.Reach
import QDL.Proofs.Weights
import QDL.Witness.Compiled

/-! The check that each gate outweighs the atoms that depend on its head. -/

namespace QDL.Witness

/-- A `Condensation` and its `Layout`, in tables. Each `…Start` has one more entry than there are
spans, so that a span ends where the next begins. -/
structure Reach where
  components : Nat
  component : Nat → Nat
  position : Nat → Nat
  atomAt : Nat → Nat
  componentStart : Nat → Nat
  island : Nat → Nat
  islandStart : Nat → Nat
  bound : Nat → Nat
  feedsStart : Nat → Nat
  /-- For each component in turn, those that it feeds, in ascending order. -/
  feeds : Nat → Nat

def spanOf (starts : Nat → Nat) (i : Nat) : Nat × Nat :=
  (starts i, Nat.sub (starts i.succ) (starts i))

def Reach.condensation (R : Reach) : Condensation Nat where
  components := R.components
  component := R.component
  feeds c := image (fun k => R.feeds (Nat.add (spanOf R.feedsStart c).1 k))
    (List.range (spanOf R.feedsStart c).2)
  island := R.island
  bound := R.bound

def Reach.layout (R : Reach) : Layout Nat :=
  ⟨R.position, R.atomAt, spanOf R.componentStart, spanOf R.islandStart⟩

/-- Where `x` should be among `count` ascending entries from `start` on. -/
def bisect (t : Nat → Nat) (x start count : Nat) : Nat :=
  Nat.rec (motive := fun _ => Nat → Nat → Nat) (fun low _ => low)
    (fun _ narrow low count => branch (Nat.ble count 1) low <|
      force (Nat.div count 2) fun half => force (Nat.add low half) fun middle =>
        branch (Nat.ble (t (Nat.add start middle)) x)
          (force (Nat.sub count half) (narrow middle)) (narrow low half)) 24 0 count

def Reach.leads (R : Reach) (c d : Nat) : Bool :=
  branch (Nat.beq d c) true <| Prod.casesOn (spanOf R.feedsStart c) fun start count =>
    force (bisect R.feeds d start count) fun k =>
      branch (Nat.ble k.succ count) (Nat.beq (R.feeds (Nat.add start k)) d) false

theorem Reach.of_leads {R : Reach} {c d : Nat} (h : R.leads c d = true) :
    d = c ∨ d ∈ R.condensation.feeds c := by
  simp only [Reach.condensation, image_eq, List.mem_map, List.mem_range]
  unfold Reach.leads at h
  generalize spanOf R.feedsStart c = span at h
  obtain ⟨start, count⟩ := span
  have h : d = c ∨ bisect R.feeds d start count + 1 ≤ count ∧
    R.feeds (start + bisect R.feeds d start count) = d := by simpa using h
  exact h.imp_right fun found => ⟨_, found⟩

/-- The rules of the gates. -/
def rulesIn (gates : List (Gate Nat)) : GroundProgram Nat :=
  image (fun g => Clause.casesOn g.clause (⟨·, []⟩) (⟨·, [·]⟩) (⟨·, [·, ·]⟩)) gates

@[simp] theorem rulesIn_eq (gates : List (Gate Nat)) : rulesIn gates = rulesOf gates :=
  (image_eq ..).trans (List.map_congr_left fun ⟨c, _⟩ _ => by cases c <;> rfl)

def checkWeights (pin n : Nat) (gates : List (Gate Nat)) (R : Reach) : Bool :=
  R.condensation.check R.layout (List.range n) [] &&
    every (rulesIn gates) (fun r => branch (Nat.ble r.head.succ n) (every r.body fun b =>
      branch (Nat.ble b.succ n)
        (force (R.component b) (R.leads · (R.component r.head))) false)
      false) &&
    every gates fun g => Nat.ble (Nat.mul 2 (R.bound (R.component g.clause.rule.head))).succ
      (Nat.mul g.weight (g.clause.gap pin))

theorem checkWeights_sound {pin n : Nat} {gates : List (Gate Nat)} {R : Reach}
    (h : checkWeights pin n gates R = true) :
    Covers (List.range n) (rulesOf gates) ∧ Sufficient ⟨1, pin⟩ (List.range n) gates := by
  simp only [checkWeights, Bool.and_eq_true, rulesIn_eq] at h
  obtain ⟨⟨components, edges⟩, heavy⟩ := h
  have edges : ∀ r ∈ rulesOf gates, r.head + 1 ≤ n ∧ ∀ b ∈ r.body,
      b + 1 ≤ n ∧ R.leads (R.component b) (R.component r.head) = true := by
    simpa using edges
  have covers : Covers (List.range n) (rulesOf gates) := fun r hr =>
    ⟨List.mem_range.2 (edges r hr).1, fun b hb => List.mem_range.2 ((edges r hr).2 b hb).1⟩
  have valid : R.condensation.Valid (List.range n) (rulesOf gates) :=
    { Condensation.valid_of_check List.nodup_range components with
      edges := fun r hr b hb => Reach.of_leads ((edges r hr).2 b hb).2 }
  exact ⟨covers, (valid.isReachBound.aboveReach (e := ⟨1, pin⟩) covers
    fun g hg => Nat.le_of_ble_eq_true (every_iff.1 heavy g hg)).sufficient⟩

end QDL.Witness
