"""QDL compiles logic programs to Ising models, samples them, and checks what comes back."""

from importlib import import_module
from typing import TYPE_CHECKING

from qdl.errors import LimitError, QdlError, QdlWarning, SourceError

__version__ = "0.1.0"

__all__ = ["LimitError", "QdlError", "QdlWarning", "SourceError"]

# Public names load on first use, so that `qdl --help` does not wait for NumPy and Ocean.
_HOMES: dict[str, str] = {}

if not TYPE_CHECKING:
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
