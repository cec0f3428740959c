"""QDL compiles logic programs to Ising models, samples them, and checks what comes back."""

from importlib import import_module
from typing import TYPE_CHECKING

from qdl.errors import LimitError, QdlError, QdlWarning, SourceError
from qdl.limits import Limits
from qdl.version import __version__ as __version__

__all__ = [
    "Embedding",
    "GroundAtom",
    "LimitError",
    "Limits",
    "Model",
    "QdlError",
    "QdlWarning",
    "Result",
    "SourceError",
    "check",
    "compile",
    "embed",
    "evaluate",
    "load",
    "save",
    "save_answer",
    "solve",
    "solve_together",
]

# Public names load on first use, so that `qdl --help` does not wait for NumPy and Ocean.
_HOMES = {
    "Embedding": "qdl.hardware.embedding",
    "GroundAtom": "qdl.syntax.terms",
    "Model": "qdl.encode.model",
    "Result": "qdl.search.result",
    "check": "qdl.search.check",
    "compile": "qdl.pipeline",
    "embed": "qdl.hardware.search",
    "evaluate": "qdl.search.classical.evaluate",
    "load": "qdl.formats.ir",
    "save": "qdl.formats.ir",
    "save_answer": "qdl.formats.delivery",
    "solve": "qdl.search.api",
    "solve_together": "qdl.search.together",
}

if TYPE_CHECKING:
    from qdl.encode.model import Model
    from qdl.formats.delivery import save_answer
    from qdl.formats.ir import load, save
    from qdl.hardware.embedding import Embedding
    from qdl.hardware.search import embed
    from qdl.pipeline import compile
    from qdl.search.api import solve
    from qdl.search.check import check
    from qdl.search.classical.evaluate import evaluate
    from qdl.search.result import Result
    from qdl.search.together import solve_together
    from qdl.syntax.terms import GroundAtom
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'qdl' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
