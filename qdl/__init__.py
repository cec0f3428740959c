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
    "Result": "qdl.solve.result",
    "compile": "qdl.pipeline",
    "embed": "qdl.hardware.search",
    "evaluate": "qdl.solve.classical.evaluate",
    "load": "qdl.formats.ir",
    "save": "qdl.formats.ir",
    "save_answer": "qdl.formats.delivery",
    "solve": "qdl.solve.api",
    "solve_together": "qdl.solve.together",
}

if TYPE_CHECKING:
    from qdl.encode.model import Model
    from qdl.formats.delivery import save_answer
    from qdl.formats.ir import load, save
    from qdl.hardware.embedding import Embedding
    from qdl.hardware.search import embed
    from qdl.pipeline import compile
    from qdl.solve.api import solve
    from qdl.solve.classical.evaluate import evaluate
    from qdl.solve.result import Result
    from qdl.solve.together import solve_together
    from qdl.syntax.terms import GroundAtom
else:
    # Python binds a subpackage to its parent once, on its first import. Getting that over with
    # here leaves the name `qdl.solve` to the function.
    import_module("qdl.solve")
    del globals()["solve"]

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'qdl' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
