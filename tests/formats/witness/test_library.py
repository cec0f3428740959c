"""The Lean sources, their audit and the page on the proofs agree. None of this needs Lean."""

import re

from conftest import EXAMPLES

ROOT = EXAMPLES.parent


def sources(module):
    """The text of a module, and of all of ours that it imports."""
    texts, agenda = {}, [module]
    while agenda:
        if (module := agenda.pop()) not in texts:
            texts[module] = (ROOT / "lean" / f"{module.replace('.', '/')}.lean").read_text("utf-8")
            agenda += re.findall(r"^import (QDL\S*)", texts[module], re.MULTILINE)
    return texts


MODULES = sources("QDL")
CODE = "\n".join(MODULES.values())
PAGES = "\n".join((ROOT / "docs" / f).read_text("utf-8") for f in ("proofs.md", "witnesses.md"))


def cited(pattern):
    names = set(re.findall(f"`({pattern})`", PAGES))
    assert names
    return names


def lean_column():
    """The names in each table's column "Lean", with the row's column "File" if there is one."""
    for table in re.findall(r"(?:^\|.*\n)+", PAGES, re.MULTILINE):
        heading, _, *rows = ([c.strip() for c in line.split("|")] for line in table.splitlines())
        for row in (dict(zip(heading, cells, strict=True)) for cells in rows):
            if "Part" not in row:
                for name in re.findall(r"`([\w.]+)`", row.get("Lean", "")):
                    yield name, row.get("File", "Examples.lean").strip("`")


def test_the_root_imports_every_file_and_nothing_foreign():
    files = (path.relative_to(ROOT / "lean") for path in (ROOT / "lean").rglob("*.lean"))
    assert {".".join(file.with_suffix("").parts) for file in files} == {*MODULES, "Audit"}
    packages = set(re.findall(r"^import (\w+)", CODE, re.MULTILINE))
    assert packages <= {"QDL", "Std", "Lean"}


def test_no_proof_takes_a_shortcut():
    shortcuts = r"\b(sorry|admit|native_decide|axiom|unsafe|implemented_by|extern)\b|\+native"
    assert not re.search(shortcuts, CODE)


def test_what_must_be_trusted_imports_no_proof():
    for module in MODULES:
        if module.startswith("QDL.Spec.") or module == "QDL.Witness.Statement":
            assert all(other.startswith("QDL.Spec.") for other in sources(module).keys() - {module})


def test_every_listed_theorem_is_in_its_file():
    assert list(lean_column())
    for name, file in lean_column():
        folder = "" if "/" in file else "Proofs"
        text = (ROOT / "lean" / "QDL" / folder / file).read_text("utf-8")
        assert re.search(rf"^theorem (\S+\.)?{name.split('.')[-1]}\s", text, re.MULTILINE), name


def test_every_cited_lean_definition_exists():
    declared = set(re.findall(r"(?:def|theorem|structure|inductive|abbrev) ([\w.]+)", CODE))
    for name in cited(r"[A-Z][a-z]\w+"):
        assert name in declared, name


def test_every_cited_file_and_test_exists():
    for name in cited(r"[\w/.]+\.(?:lean|py|yml)"):
        assert (ROOT / name).exists() or list((ROOT / "lean").rglob(name)), name
    tests = "\n".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    for name in cited(r"test_\w+"):
        assert f"def {name}(" in tests, name
