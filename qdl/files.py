"""Output files, written whole or not at all."""

from __future__ import annotations

import os
import secrets
from collections.abc import Mapping
from pathlib import Path

from qdl.errors import QdlError


def require_writable(path: Path) -> None:
    """Refuse, before any work is done, a file that plainly cannot be written."""
    if path.is_dir():
        raise QdlError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise QdlError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise QdlError(f"cannot write {path}: permission denied")


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace one file; see `write_files`."""
    write_files({Path(path): content})


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its target, and move them into place once all are complete."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            data = content.encode() if isinstance(content, str) else content
            if path.is_dir():
                raise QdlError(f"cannot write {path}: it is a folder")
            if path.exists() and not path.is_file():
                path.write_bytes(data)  # a pipe or a device cannot be replaced
                continue
            drafts[path] = path.with_name(f".qdl-{secrets.token_hex(6)}.part")
            drafts[path].write_bytes(data)
            if path.is_file():
                drafts[path].chmod(path.stat().st_mode)
        for path, draft in drafts.items():
            draft.replace(path)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise QdlError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
