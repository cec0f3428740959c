"""Print each library that QDL uses at the lowest version which pyproject.toml allows.

python scripts/floors.py > floors.txt
"""

from __future__ import annotations

import re
import sys
import tomllib
from pathlib import Path

DEVELOPMENT_EXTRAS = ("bench", "test")


def floors(pyproject: Path) -> list[str]:
    project = tomllib.loads(pyproject.read_text("utf-8"))["project"]
    requirements = list(project["dependencies"])
    for extra, needed in project["optional-dependencies"].items():
        requirements += needed if extra not in DEVELOPMENT_EXTRAS else []
    pins = []
    for requirement in requirements:
        if not (bounded := re.fullmatch(r"([^<>=;]+)>=([\w.]+)[^;]*(;.*)?", requirement)):
            sys.exit(f"{pyproject.name}: {requirement} needs a lowest version, written as >=")
        pins.append(f"{bounded[1]}=={bounded[2]}{bounded[3] or ''}")
    return pins


if __name__ == "__main__":
    print("\n".join(floors(Path(__file__).parent.parent / "pyproject.toml")))
