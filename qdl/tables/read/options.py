"""What a user can say about fact files that their content does not."""

from __future__ import annotations

import codecs
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypedDict, TypeVar

from qdl.errors import QdlError, did_you_mean, require_choice, require_count

T = TypeVar("T")

EVERY = "*"
"""The key that stands for the predicates which a mapping does not name."""


class ReadingOptions(TypedDict, total=False):
    """The fields of `Reading`, as keywords."""

    header: bool | Mapping[str, bool] | None
    columns: Mapping[str, Sequence[str | int]]
    matrix: str | Collection[str]
    file_encoding: str | Mapping[str, str] | None
    decimal_mark: str | Mapping[str, str] | None
    date_order: str | Mapping[str, str] | None
    round: int | None


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Each setting is one value for all files, or a mapping from a predicate's name to its own."""

    header: bool | Mapping[str, bool] | None = None
    columns: Mapping[str, Sequence[str | int]] = field(default_factory=dict)
    matrix: str | Collection[str] = ()
    file_encoding: str | Mapping[str, str] | None = None
    decimal_mark: str | Mapping[str, str] | None = None
    date_order: str | Mapping[str, str] | None = None
    round: int | None = None
    """The decimal places to which the numbers of all tables are rounded."""

    def __post_init__(self) -> None:
        if not isinstance(self.columns or {}, Mapping):
            raise QdlError("columns must map a predicate's name to a list of headings or numbers")
        for encoding in _values(self.file_encoding):
            try:
                codecs.lookup(encoding)
                "".encode(encoding)
            except (LookupError, ValueError, TypeError):
                message = f"there is no text encoding {encoding!r}; try cp1251, shift_jis or gbk"
                raise QdlError(message) from None
        for mark in _values(self.decimal_mark):
            require_choice("decimal mark", mark, ("point", "comma"))
        for order in _values(self.date_order):
            require_choice("date order", order, ("dmy", "mdy"))
        if self.round is not None:
            require_count("round", self.round, least=0)

    @property
    def matrices(self) -> dict[str, bool]:
        names = [self.matrix] if isinstance(self.matrix, str) else self.matrix or ()
        return dict.fromkeys(names, True)

    def require_known(self, supplied: Collection[str]) -> None:
        """Refuse a setting for a predicate that no table fills, which would pass unnoticed."""
        settings = {f"--{key.replace('_', '-')}": value for key, value in vars(self).items()}
        settings |= {"--matrix": self.matrices, "--header-in": settings.pop("--header")}
        known = {EVERY, *map(str.casefold, supplied)}
        for flag, setting in settings.items():
            for name in setting if isinstance(setting, Mapping) else ():
                if str(name).casefold() not in known:
                    advice = did_you_mean(str(name), supplied)
                    raise QdlError(f"{flag} names {name}, but no table fills {name}{advice}")


def setting_for(name: str, setting: T | Mapping[str, T] | None) -> T | None:
    if not isinstance(setting, Mapping):
        return setting
    folded: dict[str, T] = {str(key).casefold(): value for key, value in setting.items()}
    return folded.get(name.casefold(), folded.get(EVERY))


def _values(setting: str | Mapping[str, str] | None) -> Collection[str]:
    if isinstance(setting, Mapping):
        return list(setting.values())
    return [] if setting is None else [setting]
