"""Output files, written whole or not at all. A link is followed, and stays a link."""

from __future__ import annotations

import errno
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from qdl.errors import QdlError, as_unicode
from qdl.files.guard import claim

_MOST_LINKS = 40
_ANY_WRITER = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def require_writable(path: Path, *, make_folders: bool = False) -> None:
    """Refuse a file that cannot or must not be written. Call it before the work is done."""
    with blaming(path):
        _require_replaceable(path)
        if is_stream(path):
            return
        folder = _target(path).parent
        while make_folders and not folder.exists():
            folder = folder.parent
        if not folder.is_dir():
            missing = folder if path.is_symlink() else path.parent
            raise QdlError(f"cannot write {path}: there is no folder {missing}")
        # Permissions do not tell of a full disk, or of a file system that takes no new files.
        draft = _draft_in(folder)
        try:
            draft.write_bytes(b"\n")
        finally:
            with suppress(OSError):
                draft.unlink()


def is_stream(path: Path) -> bool:
    """Whether it is a pipe, a device or an open descriptor, which is written and never replaced."""
    return _descriptor(path) is not None or (path.exists() and not path.is_file())


def is_standard_output(path: Path | None) -> bool:
    """Whether it is `-`, or another name of that stream."""
    return path is not None and (str(path) == "-" or _descriptor(path) == 1)


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace one file; see `write_files`."""
    write_files({Path(path): content})


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its target, and move them into place once all are complete."""
    drafts: dict[Path, tuple[Path, Path]] = {}
    streams: dict[Path, bytes] = {}
    try:
        for path, content in contents.items():
            data = as_unicode(content).encode() if isinstance(content, str) else content
            with blaming(path):
                _require_replaceable(path)
                if is_stream(path):
                    streams[path] = data
                    continue
                if (target := _target(path)) in drafts:
                    raise QdlError(f"cannot write {path}: it is also {drafts[target][0]}")
                drafts[target] = path, _draft_in(target.parent)
                _write_draft(drafts[target][1], data, target)
        for path, data in streams.items():
            with blaming(path):
                _write_stream(path, data)
        for target, (path, draft) in drafts.items():
            with blaming(path):
                draft.replace(target)
    finally:
        for _, draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def write_folder(contents: Mapping[Path, str | bytes], folder: Path) -> None:
    """Write all the files, making the folders that they need, or leave everything as it was."""
    made: list[Path] = []
    try:
        for parent in sorted({_target(folder), *(_target(path).parent for path in contents)}):
            for ancestor in reversed([parent, *parent.parents]):
                try:
                    if not ancestor.is_dir():
                        ancestor.mkdir()
                        made.append(ancestor)
                except OSError as error:
                    raise QdlError(f"cannot make the folder {ancestor}: {error.strerror}") from None
        write_files(contents)
    except BaseException:
        for ancestor in reversed(made):
            with suppress(OSError):
                ancestor.rmdir()
        raise


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise QdlError(f"cannot write {path}: {error.strerror}") from None


def _require_replaceable(path: Path) -> None:
    """Renaming asks only the folder's permission, so the file's own is checked here."""
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        return
    if stat.S_ISDIR(mode):
        raise QdlError(f"cannot write {path}: it is a folder")
    claim(path)
    if _descriptor(path) is None and not (mode & _ANY_WRITER and os.access(path, os.W_OK)):
        raise OSError(errno.EACCES, "permission denied: the file is write-protected")


def _target(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _descriptor(path: Path) -> int | None:
    """The number of our own open file that a name such as `/dev/fd/3` leads to."""
    own_names = rf"/(?:dev|proc/{os.getpid()}(?:/task/\d+)?)/fd/(\d{{1,9}})"
    with suppress(OSError):
        for _ in range(_MOST_LINKS):
            name = f"{_target(path.parent)}/{path.name}"
            if own := re.fullmatch(own_names, name):
                return int(own[1])
            path = path.parent / path.readlink()
    return None


def _draft_in(folder: Path) -> Path:
    return folder / f".qdl-{secrets.token_hex(6)}.part"


def _write_draft(draft: Path, data: bytes, target: Path) -> None:
    """The draft takes the owner and the mode of the file that it will replace."""
    with draft.open("xb") as file:
        if target.exists():
            old = target.stat()
            with suppress(OSError, AttributeError):
                os.chown(draft, old.st_uid, old.st_gid)
            draft.chmod(old.st_mode)
        file.write(data)


def _write_stream(path: Path, data: bytes) -> None:
    """Opening a descriptor anew by its name would empty a file that the shell appends to."""
    descriptor = _descriptor(path)
    if descriptor == 1:
        sys.stdout.flush()
    with path.open("wb") if descriptor is None else open(descriptor, "wb", closefd=False) as stream:
        stream.write(data)
