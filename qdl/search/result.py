"""What solving returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NotRequired, TypedDict, TypeVar, cast

from qdl.errors import Remark
from qdl.ground.asp.costs import RuleCost
from qdl.ground.program import Answer
from qdl.syntax.decimals import Number

T = TypeVar("T")

Status = Literal["verified", "optimal", "unknown", "unsatisfiable", "rejected"]
CompletedBy = Literal["rules", "search", "unfinished search"]
FoundBy = Literal[
    "sampler", "windows", "native", "clasp", "highs", "enumeration", "presolve", "given"
]

NOTHING_TO_CHECK = "the run ended before it had an answer to check"


@dataclass(frozen=True)
class Round:
    """One call to the sampler, or a stretch of calls on windows."""

    spins: int
    reads: int
    violations: int
    """The fewest rules that any of its reads violated."""
    dropped: int = 0
    """The atoms that its reads showed to be false, and that later rounds leave out."""


@dataclass(frozen=True, kw_only=True)
class DeviceReport:
    """How a model lay on a device, and how its chains held. Pieces are added up."""

    topology: str
    spins: int
    qubits: int
    longest_chain: int
    chains_read: int
    """The chains of two qubits or more, counted once for each read."""
    chains_broken: int
    qpu_seconds: float | None
    """The access time that a real device reported."""

    @property
    def overhead(self) -> float:
        """Qubits for each spin."""
        return self.qubits / self.spins if self.spins else 1.0

    @property
    def chain_breaks(self) -> float:
        """The share of the chains read whose qubits disagreed."""
        return self.chains_broken / max(self.chains_read, 1)

    @classmethod
    def merged(cls, reports: Iterable[DeviceReport | None]) -> DeviceReport | None:
        parts = [report for report in reports if report]
        if not parts:
            return None
        times = [part.qpu_seconds for part in parts if part.qpu_seconds is not None]
        return cls(
            topology=parts[0].topology,
            spins=sum(part.spins for part in parts),
            qubits=sum(part.qubits for part in parts),
            longest_chain=max(part.longest_chain for part in parts),
            chains_read=sum(part.chains_read for part in parts),
            chains_broken=sum(part.chains_broken for part in parts),
            qpu_seconds=sum(times) if times else None,
        )


@dataclass(frozen=True)
class Ranked:
    """One of several answers."""

    answer: Answer
    cost: list[Number]


@dataclass(frozen=True)
class Edits:
    """How an answer differs from the plan that its search started from."""

    added: Answer
    removed: Answer
    kept: int


class PlanRow(TypedDict):
    position: str
    atom: str


class Violation(TypedDict):
    """A written rule that the nearest miss or a plan breaks, in `count` of its instances."""

    position: str | None
    count: int
    rule: str
    values: list[dict[str, str]]
    """Those of its variables, in the first few of these instances."""
    rows: NotRequired[list[PlanRow]]
    """From `check`: the plan's rows at fault."""


class Charged(TypedDict):
    """What one written rule charges at one priority, for `count` of its tuples."""

    position: str | None
    priority: int
    cost: Number
    count: int


class _OnDemand(Generic[T]):
    """A field that may be given as a function, which is called when the field is first read."""

    def __init__(self, default: T) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, result: Result, value: Callable[[], T] | T) -> None:
        vars(result)[self._name] = self._default if isinstance(value, _OnDemand) else value

    def __get__(self, result: Result | None, owner: type) -> T:
        if result is None:
            return self._default
        if callable(value := vars(result)[self._name]):
            value = vars(result)[self._name] = value()
        return cast(T, value)


@dataclass(frozen=True, kw_only=True)
class Result:
    """The status of a run, and its answer if the checker accepted one."""

    status: Status
    answer: Answer | None = field(default=None, repr=False)
    """The shown atoms, sorted; `None` unless the status is `verified` or `optimal`."""
    cost: list[Number] = field(default_factory=list)
    """The objective's value, highest priority first."""
    found_by: FoundBy | None = None
    """What found the answer; `None` without one."""
    energy: _OnDemand[float | None] = _OnDemand(None)
    """The answer's energy in the compiled model, or that of the nearest miss.

    After a search that used no spins, reading it builds them.
    """
    reads_used: int = 0
    p_succ: float = 0.0
    """The share of the reads that were an accepted answer at this cost, each on its own."""
    rounds: tuple[Round, ...] = field(default=(), repr=False)
    calls: int = field(default=0, repr=False)
    """The calls to the sampler. On a device: how often it was programmed."""
    windows: int = field(default=0, repr=False)
    """How many windows a model that was too large was solved through."""
    pieces: int = 1
    depth: int = 1
    """The longest chain of pieces that had to wait for one another."""
    device: DeviceReport | None = field(default=None, repr=False)
    """`None` unless the model was embedded."""
    reason: str = ""
    """Why there is no answer."""
    sampler: str = field(default="", repr=False)
    """The name of what searched: that of `--sampler`, or a sampler object's class."""
    trace: list[tuple[float, list[Number]]] = field(default_factory=list, repr=False, compare=False)
    """The seconds since the search began, and the cost, for each improvement that was checked."""
    bound: list[Number] | None = field(default=None, repr=False)
    """If a bound was asked for: the optimal cost is at least this, at each priority."""
    answers: list[Ranked] | None = field(default=None, repr=False)
    """If several answers were asked for: those found, best first."""
    maximised: list[Number | None] = field(default_factory=list, repr=False)
    """With a `#maximize`: its value at each priority, or `None` where something is minimised."""
    violated: list[Violation] = field(default_factory=list, repr=False)
    """The rules that the nearest miss breaks with `unknown`, or the plan with `rejected`."""
    conflict: list[str] = field(default_factory=list, repr=False)
    """With `unsatisfiable`: the positions of rules that cannot hold together."""
    warnings: list[Remark] = field(default_factory=list, repr=False, compare=False)
    """Those of reading, compiling and solving the program."""
    rule_costs: _OnDemand[Sequence[RuleCost]] = field(
        default=_OnDemand(()), repr=False, compare=False
    )
    """`costs`, with the rules' texts and their dearest instances."""
    completed_by: CompletedBy | None = field(default=None, repr=False)
    """From `check`: what it took to find the atoms that the plan does not show."""
    edits: Edits | None = field(default=None, repr=False)
    """`changes`, atom by atom."""

    def updated(self, **changes: Any) -> Result:
        """As `dataclasses.replace`, which would read the fields that are made on demand."""
        return Result(**vars(self) | changes)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"energy": self.energy, "rule_costs": self.rule_costs}

    @property
    def costs(self) -> list[Charged]:
        """For each written rule that the answer pays for. They add up to `cost`."""
        return [
            Charged(
                position=str(it.rule.position) if it.rule else None,
                priority=it.priority,
                cost=it.cost,
                count=it.count,
            )
            for it in self.rule_costs
        ]

    @property
    def changes(self) -> dict[str, int] | None:
        """After a start: how many shown atoms were `added`, `removed` and `kept`."""
        if (edits := self.edits) is None:
            return None
        return {"added": len(edits.added), "removed": len(edits.removed), "kept": edits.kept}

    @property
    def gap(self) -> float | None:
        """How far the cost is above the bound, as a share of the larger in size.

        It is that of the highest priority at which they differ.
        """
        if self.bound is None or self.answer is None:
            return None
        for cost, bound in zip(self.cost, self.bound, strict=True):
            if cost != bound:
                return float(cost - bound) / float(max(cost, -cost, bound, -bound))
        return 0.0


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` holds what had been found by then.

    After `solve_together`, `results` holds that for each model.
    """

    def __init__(self, *results: Result) -> None:
        super().__init__()
        self.result, self.results = results[0], list(results)
