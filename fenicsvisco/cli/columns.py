"""Which columns of a laboratory's file a fit takes: those that flags name, or else those whose names tell."""

from __future__ import annotations

import re
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.parallel import say
from ..tables.read import read_table

_SETTLING = ("encoding", "delimiter", "decimal", "sheet", "header", "lines", "missing", "text_columns", "limit")
_NAMES = {
    "time": r"^t$|\btime\b",
    "modulus": r"^[eg]( t)?$|^(?!.*(stor|loss|complex|time|')).*(relax|modulus)",
    "frequency": r"^(f|w|ω|omega)$|freq",
    "storage": r"stor|^[eg] ?'$",
    "loss": r"^(?!.*(factor|tan|angle)).*loss|^[eg] ?(''|\")$",
    "stretch": r"stretch|lambda|λ",
    "strain": r"strain|ε",
    "stress": r"stress|σ",
}


class Columns:
    def __init__(self, path: Path, arguments: Namespace) -> None:
        self._path, self._flags = path, vars(arguments)
        try:
            self._table = read_table(path, **_settling(arguments))
        except InputError as error:
            raise InputError(re.sub(r"\b(\w+)=", _as_flag, str(error))) from None
        self._numeric = [k for k, column in enumerate(self._table.columns) if column.dtype.kind == "f"]
        self.chosen: dict[str, str] = {}  # the name of the column in each role

    def asked(self, *roles: str) -> bool:
        return any(self._flags[role] is not None for role in roles)

    def mention(self, word: str) -> bool:
        return any(word in name.lower() for name in self._table.names)

    def named(self, role: str) -> list[int]:
        def words(name: str) -> str:
            return re.sub(r"[\s_()]+", " ", name.lower().replace("′", "'").replace("″", "''")).strip()

        return [k for k in self._numeric if re.search(_NAMES[role], words(self._table.names[k]))]

    def take(self, *roles: str) -> list[Floats]:
        indices = [self._index(role, roles) for role in roles]
        if len(set(indices)) < len(roles):
            raise InputError(f"One column of {self._path} would serve twice. Give --{' and --'.join(roles)}.")
        self.chosen = {role: self._table.names[k] for role, k in zip(roles, indices, strict=True)}
        say(f"{self._path}:", ", ".join(f"{role} is {name!r}" for role, name in self.chosen.items()))
        return [self._converted(role, k) for role, k in zip(roles, indices, strict=True)]

    def _index(self, role: str, roles: tuple[str, ...]) -> int:
        table, flag = self._table, self._flags[role]
        if flag is not None:
            index = table.index(int(flag) if flag.isdecimal() and flag not in table else flag)
            if index not in self._numeric:
                raise InputError(f"The column {table.names[index]!r} holds text, so it cannot be the {role}.")
            return index
        if len(found := self.named(role)) == 1:
            return found[0]
        # The order is trusted only if no name tells against it.
        fitting = dict(zip(roles, self._numeric, strict=False))
        if len(self._numeric) == len(roles) and all(self.named(r) in ([], [fitting.get(r)]) for r in _NAMES):
            return fitting[role]
        rubber = self.named("stretch") or self.named("strain")
        names = ", ".join(map(repr, table.names))
        raise InputError(
            f"Which column of {self._path} is the {role}? Give --{role} with one of {names}."
            + (" For an elastic law, give --law, such as --law Yeoh." if rubber and "time" in roles else "")
        )

    def _converted(self, role: str, index: int) -> Floats:
        name, values = self._table.names[index].lower(), self._table.columns[index]
        words = f"{name} {self._table.units[index]}".lower()
        if role in ("strain", "stress") and re.search(r"\b(true|cauchy|log|hencky)", words.replace("_", " ")):
            raise InputError(f"The fit needs the nominal {role}, and the column {name!r} is a true one. Convert it.")
        if role == "frequency" and re.search(r"rad|angular|omega|ω|^w ", words):
            say("The frequency is angular, so it is divided by 2π.")
            return values / (2 * np.pi)
        if role == "strain" and re.search("%|percent", words):
            say("The strain is in per cent, so it is divided by 100.")
            return values / 100
        return values


def _as_flag(found: re.Match[str]) -> str:
    return f"--{found[1].replace('_', '-')} " if found[1] in _SETTLING else found[0]


def _settling(arguments: Namespace) -> dict[str, Any]:
    given = {name: value for name in _SETTLING if (value := getattr(arguments, name)) is not None}
    if given.get("delimiter") == r"\t":
        given["delimiter"] = "\t"
    if given.get("sheet", "").isdecimal():
        given["sheet"] = int(given["sheet"])
    if given.get("header") == 0:
        given["header"] = False
    if "lines" in given:
        given["lines"] = given["lines"][0], given["lines"][1] or None
    return given
