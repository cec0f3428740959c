"""The user's files: each is written whole or not at all, and never over an input."""

from qdl.files.guard import guarding, protect, read_input
from qdl.files.writing import (
    blaming,
    is_standard_output,
    is_stream,
    require_writable,
    write_file,
    write_files,
    write_folder,
)

__all__ = [
    "blaming",
    "guarding",
    "is_standard_output",
    "is_stream",
    "protect",
    "read_input",
    "require_writable",
    "write_file",
    "write_files",
    "write_folder",
]
