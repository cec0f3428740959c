"""The search at one level of the objective: generations of reads, each planned from the last."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Floats, Ints
from qdl.model.constraints import ConstraintModel
from qdl.search.native.modes import PRICED_MODES, Mode, Portfolio
from qdl.search.native.parameters import BLIND, PRICED, Parameters, Tuner
from qdl.search.native.read import Plan, Read
from qdl.search.native.stages import Stages, stages_of
from qdl.search.native.temperatures import Thermostat, cost_range, useful_heat
from qdl.search.state.elimination import costly
from qdl.search.state.layout.problem import Problem, lay_out

_ELITES = 6
_NARROWING = 300
"""A problem is laid out anew only for reads that do this many times the work of laying it out."""
_PAIRS = 20_000
"""The most terms on two bits that are turned into gates, to keep the cost in a row."""
_SMALL, _FEW_PAIRS = 130, 1_000
"""Once there is an answer, beam search runs only up to this many bits, and costs on two bits.

Each such cost is a sum that the beam keeps open, and one slow read holds up its generation.
"""


class LevelSearch:
    def __init__(
        self,
        model: ConstraintModel,
        level: int,
        shown: Ints,
        random: np.random.Generator,
        without: frozenset[str],
    ) -> None:
        self.model, self.level, self.shown, self.random = model, level, shown, random
        self.problem, self.without = lay_out(model, level, shown), without
        self.smallest, self.largest = cost_range(self.problem)
        self.priced, self.blind = Tuner(PRICED, random), Tuner(BLIND, random)
        self.elites: list[tuple[int, Bools]] = []
        self._seen: list[Bools] = []
        self._portfolio = Portfolio(random)
        self._modes: list[Mode] = []
        self.thermostat: Thermostat | None = None
        self._reads = self._beam_due = 0
        self.exhausted = False
        self.warm = False
        """Whether the first reads set out from a given answer."""

    @cached_property
    def stages(self) -> Stages | None:
        return stages_of(self.model)

    def _beam_is_due(self, work: int) -> bool:
        """Ever more seldom, each time with a wider beam."""
        if self.level or self.exhausted or work < max(self._beam_due, 100 * self.problem.size):
            return False
        paired = np.count_nonzero(self.model.costs.second)
        if not self._reads or (self.elites and (self.problem.bits > _SMALL or paired > _FEW_PAIRS)):
            return False
        self._beam_due = work * (6 if self.elites else 2)
        return self.stages is not None

    @cached_property
    def capped(self) -> Problem:
        costs = self.model.costs
        paired = ((costs.levels == self.level) & (costs.second > 0)).sum()
        if not self.largest or paired > _PAIRS:
            return self.problem
        return lay_out(self.model, self.level, self.shown, capped=True)

    def admit(self, cost: int, choices: Bools) -> None:
        """Take note of a solution that is as good as any at the levels above."""
        if not any(cost == known and (choices == elite).all() for known, elite in self.elites):
            self.elites = sorted([(cost, choices), *self.elites], key=lambda elite: elite[0])
            del self.elites[_ELITES:]

    def plan(self, count: int, work: int, ceilings: tuple[int, ...], wanted: int) -> list[Plan]:
        self._modes = self._choose_modes(count, work)
        if "beam" not in self.without and self._beam_is_due(work):
            self._modes[0] = Mode.BEAM
        narrowed: dict[Mode, Problem] = {
            mode: self._narrowed(mode) for mode in (Mode.CORE, Mode.MERGE) if mode in self._modes
        }
        heats = {mode: self._heats(mode) for mode in Mode if mode in self._modes}
        plans = []
        for mode in self._modes:
            seed, priced = int(self.random.integers(2**63)), mode in PRICED_MODES and self.largest
            plan = Plan(
                problem=narrowed.get(mode, self.problem),
                parameters=self._parameters(heats[mode].pop() if priced else None),
                seed=seed,
                work=work,
                ceilings=ceilings,
                stages=self.stages if mode is Mode.BEAM else None,
                without=self.without,
                wanted=wanted,
            )
            plans.append(self._from_elite(plan, mode) if self.elites and self.largest else plan)
        return plans

    def _choose_modes(self, count: int, work: int) -> list[Mode]:
        if not self.largest:
            return [Mode.CAP] * count
        if not self._seen:
            if self.warm:
                return [Mode.REHEAT] * (count - count // 2) + [Mode.FRESH] * (count // 2)
            return [Mode.FRESH] * (count - count // 4) + [Mode.CAP] * (count // 4)
        if not self.elites:
            return [Mode.FRESH] * (count // 4) + [Mode.CAP] * (count - count // 4)
        worth = work > _NARROWING * self.problem.size
        fits = {
            Mode.BEAM: False,
            Mode.CORE: worth,
            Mode.MERGE: worth and len(self.elites) > 2,
            Mode.CAP: self.capped.capped,
            Mode.ELIMINATE: len(costly(self.capped)) > 0,
        }
        fits |= {mode: False for mode in Mode if mode.name.lower() in self.without}
        return self._portfolio.choose([mode for mode in Mode if fits.get(mode, True)], count)

    def _heats(self, mode: Mode) -> list[tuple[float, float]]:
        count = self._modes.count(mode)
        wide = [(self.largest / 2, self.smallest / 6)] * count
        heats = self.thermostat.spread(count) if self.thermostat else wide
        if mode in (Mode.REHEAT, Mode.BEAM) and self.largest:
            mild = self.random.uniform(0.3, 0.8)
            return [(cold * (hot / cold) ** mild, cold) for hot, cold in heats]
        return heats

    def _parameters(self, heats: tuple[float, float] | None) -> Parameters:
        """Without `heats`, for a read so hot that costs do not matter."""
        hot, cold = heats or (max(100.0 * self.largest, 1.0),) * 2
        return replace((self.priced if heats else self.blind).draw(), hot=hot, cold=cold)

    def _from_elite(self, plan: Plan, mode: Mode) -> Plan:
        cost, best = self.elites[0]
        if mode is Mode.REHEAT or (mode in (Mode.CORE, Mode.MERGE) and self.random.random() < 0.3):
            return replace(plan, start=best)
        if mode in PRICED_MODES:
            return plan
        ceilings = (*plan.ceilings, cost - 1) if self.capped.capped else plan.ceilings
        start = best if mode is Mode.ELIMINATE or self.random.random() < 0.5 else None
        eliminating = mode is Mode.ELIMINATE
        return replace(
            plan, problem=self.capped, ceilings=ceilings, start=start, eliminating=eliminating
        )

    def _narrowed(self, mode: Mode) -> Problem:
        seen = np.zeros(len(self.problem.variables.owners), bool)
        for _, choices in self.elites:
            seen[self.problem.state(choices)] = True
        if mode is Mode.CORE:
            seen |= np.logical_or.reduce(self._seen)
        if seen.sum() == len(self.problem.variables):  # one state, so nothing would be left to move
            return self.problem
        return lay_out(self.model, self.level, self.shown, narrowed=(self.problem, seen))

    def learn(self, plans: list[Plan], reads: list[Read], before: int | None) -> None:
        """From a whole generation. `before` is the best cost that was known when it was planned."""
        order = sorted(range(len(reads)), key=lambda at: (reads[at].wrong, reads[at].cost))
        modes = self._modes
        self._reads, self.warm = self._reads + len(reads), False
        self.exhausted |= any(read.exhausted for read in reads)
        self._portfolio.learn(modes, reads, before)
        self.blind.rank([plans[at].parameters for at in order if modes[at] not in PRICED_MODES])
        fresh = [at for at in order if modes[at] is Mode.FRESH]
        self._seen = [*(reads[at].seen for at in fresh[: 1 + len(fresh) // 2]), *self._seen][:4]
        self._learn_parameters([plans[at].parameters for at in fresh], [reads[at] for at in fresh])

    def _learn_parameters(self, drawn: list[Parameters], reads: list[Read]) -> None:
        """From fresh reads, the best first."""
        if self.thermostat:
            self.thermostat.learn([parameters.hot for parameters in drawn], _ranks(reads))
            needed = [float(np.median(np.append(read.cooling[:, 2], 0))) for read in reads]
            drawn = [replace(it, strictness=at) for it, at in zip(drawn, needed, strict=True)]
        else:
            heats = [useful_heat(read.cooling) for read in reads[:3]]
            if known := [heat for heat in heats if heat]:
                self.thermostat = Thermostat(float(np.median(known)), self.random)
        self.priced.rank(drawn)


def _ranks(reads: list[Read]) -> Floats:
    keys = [(read.wrong, read.cost) for read in reads]
    ranks = [sum((other < key) + (other <= key) for other in keys) - 1 for key in keys]
    return np.array([rank / max(2 * len(keys) - 2, 1) for rank in ranks])
