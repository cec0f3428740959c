"""LP, MPS, OPB and CQM: other solvers read them, reach clingo's optimum, and `decode` checks it."""

import io
import json
import re
from pathlib import Path

import dimod
import highspy
import pyscipopt
import pytest
from dimod.serialization import coo
from oracles import spelled
from weighty import cases, quietly

import qdl
from qdl.formats.exports import export
from qdl.formats.samples import read_samples
from qdl.search.decode import decode_samples

PRIZES = Path(__file__).parent / "prizes.lp"
AWKWARD = r"""
{ end; e1; st; bin; free; infinite; nan; min; x1; x2; _x1; -p(-1); edge(a,b); objective }.
{ p("New York"; "é+\n\\"; "vartype=SPIN"; "a:b<=c"; "%41"; "A"; "LONG1"; "LONG2"; (1,2)) }.
#minimize { -1,X : p(X); -1,a : end; -2,b : x2; 1,c : x1; -1,d : -p(-1); 1,e : free; 1,f : e1;
  1,g : st; -1,h : bin; -1,i : infinite; -1,j : nan; 1,k : min; 1,l : _x1; -1,m : edge(a,b);
  -1,n : objective }.
""".replace("LONG", "x" * 300)


def by_highs(path, style=0):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    highs.writeSolution(str(path.with_name("solution")), style)
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if solved else None


def by_scip(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    if scip.getStatus() == "optimal":
        scip.writeBestSol(str(path.with_name("solution")))
        return scip.getObjVal()
    assert scip.getStatus() == "infeasible"


def by_dimod(path):
    """Small models are enumerated, and others go through dimod's objects to SCIP."""
    with path.open("rb") as file:
        reader = dimod.lp.load if path.suffix == ".lp" else dimod.CQM.from_file
        cqm = reader(file)
    scip = pyscipopt.Model()
    scip.hideOutput()
    x = {v: scip.addVar(vtype="I", ub=cqm.upper_bound(v)) for v in cqm.variables}

    def spelt(part):
        terms = [bias * x[v] for v, bias in part.iter_linear()]
        terms += [bias * x[u] * x[v] for u, v, bias in part.iter_quadratic()]
        return pyscipopt.quicksum(terms) + part.offset

    for row in cqm.constraints.values():
        left, sense = spelt(row.lhs), row.sense.value
        scip.addCons({"<=": left <= row.rhs, ">=": left >= row.rhs, "==": left == row.rhs}[sense])
    cost = scip.addVar(lb=None)
    scip.addCons(cost >= spelt(cqm.objective))
    scip.setObjective(cost)
    scip.optimize()
    if scip.getStatus() == "optimal":
        samples = dimod.SampleSet.from_samples_cqm({v: round(scip.getVal(x[v])) for v in x}, cqm)
        path.with_name("solution").write_text(json.dumps(samples.to_serializable()))
        return samples.first.energy
    assert scip.getStatus() == "infeasible"


READERS = [
    *[("lp", by_highs), ("lp", by_scip), ("lp", by_dimod), ("mps", by_highs), ("mps", by_scip)],
    *[("opb", by_scip), ("cqm", by_dimod)],
]
readers = pytest.mark.parametrize(("format", "solver"), READERS)


def round_trip(model, format, solver, folder, names=False):
    path = folder / f"model.{format}"
    path.write_bytes(export(model, format, names=names))
    if (objective := solver(path)) is None:
        return None, None
    return objective, decode_samples(model, read_samples(folder / "solution", model))


@pytest.fixture(scope="module")
def programs():
    return list(cases(42, first=300))


@readers
def test_other_solvers_reach_clingos_optimum(programs, format, solver, tmp_path):
    for number, (text, model, costs) in enumerate(programs):
        objective, result = round_trip(model, format, solver, tmp_path, names=number % 2)
        if not costs:
            assert result is None, text
            continue
        assert result.status == "verified", text
        assert result.cost == min(costs.values()) == costs[frozenset(spelled(result.answer))], text
        factors = re.findall(rb"(\d+) cost\[", export(model, "lp")) if result.cost[1:] else [1]
        weighed = sum(
            int(factor) * cost for factor, cost in zip(factors, result.cost, strict=False)
        )
        assert objective == pytest.approx(weighed), text


@readers
def test_awkward_names_survive(format, solver, tmp_path):
    model = quietly(AWKWARD)
    objective, result = round_trip(model, format, solver, tmp_path, names=True)
    assert (objective, result.cost, result.answer) == (-18, [-18], qdl.evaluate(AWKWARD).answer)


@readers
def test_apostrophes_and_the_sections_of_mps_are_names_like_any_other(format, solver, tmp_path):
    sections = "name objsense objname rows columns rhs ranges qsection qmatrix qcmatrix csection"
    atoms = ['hire("O\'Brien")', "a'", "quadobj", "indicators", "marker", *sections.split()]
    text = "".join(f"{{ {atom} }}. :~ {atom}. [{(-1) ** n},{n}]" for n, atom in enumerate(atoms))
    objective, result = round_trip(quietly(text), format, solver, tmp_path, names=True)
    assert (objective, set(spelled(result.answer))) == (-8, set(atoms[1::2]))


def test_the_names_of_earlier_exports_are_decoded(tmp_path):
    long = f"p({'x' * 150})"
    model = quietly(f"{{ name; a'; {long} }}.")
    (tmp_path / "solution").write_text(f"name 1\na' 1\n{long} 1\n")
    result = decode_samples(model, read_samples(tmp_path / "solution", model))
    assert set(spelled(result.answer)) == {"name", "a'", long}


def test_lp_and_mps_keep_to_what_cbc_and_glpk_read():
    """They know no short heading or empty section, and mistake the objective's constant."""
    model = qdl.compile("{ a; b }. :- a, b. #minimize { 7 : not a; 4 : not b }.")
    assert export(model, "lp", names=True).decode().split("\n")[1:] == [
        *("minimize", " obj: -7 a -4 b +11 aux#3"),
        *("subject to", " R1: +1 a +1 b <= 1", " R2: +1 aux#3 >= 1"),
        *("binary", " a", " b", " aux#3", "end", ""),
    ]
    assert b"Obj" not in export(model, "mps").partition(b"RHS")[2]


@readers
@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@pytest.mark.parametrize(
    "text", ["", "a. b :- a. c :- a, b. d :- e. e :- d.", "a :- not b.", "a. :~ a. [7] {b}. :- b."]
)
def test_programs_with_nothing_to_choose(text, format, solver, tmp_path):
    _, result = round_trip(quietly(text), format, solver, tmp_path)
    assert (result.answer, result.cost) == ((e := qdl.evaluate(text)).answer, e.cost)


@pytest.mark.parametrize("style", [0, 1, 4], ids=["raw", "pretty", "sparse"])
def test_decode_takes_each_style_of_highs(cli, style):
    assert cli("compile", PRIZES, "-o", "model.json").code == 0
    assert cli("compile", "model.json", "-o", "model.lp", "--names").code == 0
    assert by_highs(Path("model.lp"), style) == -130
    decoded = cli("decode", "model.json", "solution")
    assert (decoded.code, decoded.out) == (0, "pick(bike).\npick(radio).\n")


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ("s OPTIMUM FOUND\nv x1 -x2\nv x3\n", 0, "cost -130"),
        ("objective value: -999\npick(bike) 0.9999999 (obj:1)\nV2 1\n", 0, "cost -105"),
        ("objective value: 0\nV1 1\nV2 1\nV3 1\n", 1, "unknown: the checker accepted none"),
        ("objective value: 0\nV1 0.5\n", 2, "solution:2: error: V1 must be 0 or 1, not '0.5'"),
        ("objective value: 0\npick(car) 1\n", 2, "has a variable 'pick(car)'"),
        ("objective value: 0\nV99 1\n", 2, "has a variable 'V99'"),
        ("objective value: 0\nV1 1\npick(bike) 0\n", 2, "twice"),
        ("objective value: 0\nV1\n", 2, "expected a variable and its value"),
        ("solution status: infeasible\nno solution available\n", 2, "says: infeasible"),
        ("Model status\nInfeasible\n\n# Primal solution values\nNone\n", 2, "says: Infeasible"),
        ("Model status\nOptimal\n# Columns 3\nV1 1\n", 2, "expected 3 columns, but found 1"),
        ("s UNSATISFIABLE\n", 2, "says: UNSATISFIABLE"),
        ("o -105\nv x1 x2 -x3\no -130\nv x1 -x2 x3\n", 0, "cost -130"),
        ("# Objective value = -130\nV1 1\nV2 0\nV3 1\n", 0, "cost -130"),
        ("Problem:    model\nRows:       1\n", 2, "this style of solution is not read"),
        ("pick(radio),pick(book),pick(bike)\n1,0,1\n", 0, "cost -130"),
        ("V3,V2,V1\n1,0,1\n", 0, "cost -130"),
    ],
)
def test_a_solution_is_checked_and_not_believed(cli, text, code, message):
    cli("compile", PRIZES, "-o", "model.json")
    Path("solution").write_text(text)
    decoded = cli("decode", "model.json", "solution")
    assert (decoded.code, message in decoded.err) == (code, True), decoded.err


def test_every_export_can_carry_names(cli):
    atoms = ["pick(bike)", "pick(book)", "pick(radio)"]
    for format, mark, first in ("qubo", "# ", 0), ("wcnf", "c ", 1), ("opb", "* x", 1):
        lines = cli("compile", PRIZES, "--format", format, "--names").out.splitlines()
        assert {f"{mark}{i} {atom}" for i, atom in enumerate(atoms, first)} <= set(lines)
    cli("compile", PRIZES, "-o", "model.json")
    cli("compile", PRIZES, "-o", "model.bqm", "--names")
    bqm = dimod.BQM.from_file(Path("model.bqm").read_bytes())
    assert list(bqm.variables)[:3] == atoms
    samples = dimod.ExactSolver().sample(bqm)
    Path("samples.json").write_text(json.dumps(samples.to_serializable()))
    samples.to_pandas_dataframe().to_csv("samples.csv", index=False)
    for file in ("samples.json", "samples.csv"):
        assert cli("decode", "model.json", file).out == "pick(bike).\npick(radio).\n"


def test_a_cqm_marks_the_one_hot_groups_that_share_no_bit():
    rows = "1 { p(X,1..3) } 1 :- X = 1..3. :- Y = 1..3, not 1 { p(1..3,Y) } 1."
    cqm = dimod.CQM.from_file(export(qdl.compile(rows), "cqm"))
    marked = [v for label in cqm.discrete for v in cqm.constraints[label].lhs.variables]
    assert len(cqm.discrete) == 3 and sorted(marked) == sorted(cqm.variables)


def test_names_leave_a_qubo_as_it_is():
    model = quietly(AWKWARD)
    plain, named = (export(model, "qubo", names=names).decode() for names in (False, True))
    assert coo.load(io.StringIO(named)) == coo.load(io.StringIO(plain))


@pytest.mark.parametrize("name", ["other.lp", "rules.txt"])
@pytest.mark.parametrize("format", ["lp", "ir"])
def test_no_export_replaces_a_program(cli, name, format):
    Path(name).write_text(text := "{ a }." if name == "other.lp" else "a :- not b.")
    refused = cli("compile", PRIZES, "--format", format, "-o", name)
    assert (refused.code, Path(name).read_text()) == (2, text)
    assert "looks like a program" in refused.err


def test_an_export_replaces_an_export(cli):
    for format in ("lp", "mps", "opb", "cqm", "ir", "bqm", "qubo", "wcnf", "lp"):
        assert cli("compile", PRIZES, "--format", format, "-o", "out.lp").code == 0


def test_an_objective_that_would_be_rounded_is_refused():
    model = qdl.compile("{ a(1..3,1..3) }. #minimize { 1000000+X@P,X : a(P,X) }.")
    with pytest.raises(qdl.LimitError, match="15 digits"):
        export(model, "lp")
    assert b"min: " in export(model, "opb")
