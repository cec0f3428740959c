"""Why an atom is in a stable model."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from qdl.arrays import Bools
from qdl.errors import QdlError, did_you_mean
from qdl.ground.asp.blame import RuleGuesser
from qdl.ground.asp.outputs import read_atom
from qdl.ground.asp.printing import Printer
from qdl.ground.asp.program import StableProgram
from qdl.ground.asp.support import founding_rules
from qdl.ground.program import Derivation
from qdl.syntax.asp.outline import STRING

_SPACE_OUTSIDE_STRINGS = re.compile(rf"({STRING})|\s+")


def find_outputs(program: StableProgram, atom: str) -> list[int]:
    """The outputs that the user means. Shells eat quotes, so `p(ann)` also finds `p("ann")`."""
    texts = program.outputs.texts
    typed = atom.strip().removesuffix(".")
    tidy = _SPACE_OUTSIDE_STRINGS.sub(lambda part: part[1] or "", typed)
    if found := texts.find(tidy):
        return found
    goal = read_atom(tidy)
    namesakes = texts.starting(f"{goal.name}(")
    spelt = dict(zip(namesakes.tolist(), texts.take(namesakes), strict=True))
    if found := [output for output, text in spelt.items() if _bare(text) == _bare(tidy)]:
        return texts.find(spelt[found[0]])
    known = {text.partition("(")[0] for text in texts.take(np.arange(min(len(texts), 100_000)))}
    hint = "" if goal.name in known else did_you_mean(goal.name, known)
    raise QdlError(f"{tidy} is in no answer: grounding found no rule that can derive it{hint}")


def _bare(text: str) -> str:
    return re.sub(r'["\s]', "", text)


def derive(program: StableProgram, true: Bools, output: int) -> Derivation:
    """The derivation of an output that holds in the stable model `true`."""
    founders, steps = founding_rules(program, true, program.components)
    outputs, rules, bodies = program.outputs, program.rules, program.bodies
    printer, guesser = Printer(program), RuleGuesser(program.statements)

    def premises(atom: int) -> list[int]:
        """The true atoms of the founding body. Of a sum, only those that were founded in time."""
        body = rules.bodies[founders[atom]]
        span = slice(*bodies.starts[body : body + 2])
        atoms = bodies.atoms[span][~bodies.negated[span]]
        component = program.components[atom]
        late = (component >= 0) & (program.components[atoms] == component)
        return list(atoms[true[atoms] & ~(late & (steps[atoms] >= steps[atom]))].tolist())

    def named(atoms: list[int]) -> Iterator[int]:
        """The atoms, with each auxiliary one replaced by its own premises."""
        pending, seen = atoms[::-1], set()
        while pending:
            if (atom := pending.pop()) in seen:
                continue
            seen.add(atom)
            if program.named[atom]:
                yield atom
            else:
                pending += premises(atom)[::-1]

    text, condition = outputs.texts[output], outputs.conditions.take(np.array([output]))
    if outputs.atomic[output] and not len(condition.atoms):
        return Derivation(text, "fact")
    goals = list(named(condition.atoms[~condition.negated].tolist()))
    needs = {}
    agenda = goals.copy()
    while agenda:
        if (atom := agenda.pop()) not in needs:
            needs[atom] = list(named(premises(atom)))
            agenda += needs[atom]
    nodes = {}
    for atom, needed in needs.items():
        rule, name = int(founders[atom]), program.spell(atom)
        reason = "chosen" if rules.choice[rule] else printer.brief_rule(rule)
        position = guesser.of(name, map(program.spell, needed))
        if reason == f"{name}.":  # the grounder drops the negations and aggregates that it settles
            settling = guesser.settling(name)
            reason = "settled by grounding" if settling else "fact"
            position = settling[0].position() if len(settling) == 1 else None
        nodes[atom] = Derivation(name, reason, position)
    for atom, needed in needs.items():
        nodes[atom].premises.extend(nodes[premise] for premise in needed)
    if len(goals) == 1 and nodes[goals[0]].atom == text:
        return nodes[goals[0]]
    return Derivation(text, "shown", None, [nodes[atom] for atom in goals])
