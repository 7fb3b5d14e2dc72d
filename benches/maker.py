"""Writes a workload's files."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from peers import Integers, Peer


@dataclass
class Maker:
    folder: Path
    programs: Path
    random: np.random.Generator

    def between(self, low: int, high: int, *shape: int) -> Integers:
        return self.random.integers(low, high + 1, shape)

    def table(self, name: str, **columns: Integers) -> None:
        rows = zip(*(column.ravel().tolist() for column in columns.values()), strict=True)
        self.lines(f"{name}.csv", [",".join(columns), *(",".join(map(str, row)) for row in rows)])

    def lines(self, name: str, lines: Iterable[str]) -> None:
        (self.folder / name).write_text("\n".join(lines) + "\n")

    def classic(self, kind: str, lines: Iterable[Iterable[int]]) -> list[str]:
        self.lines("case.txt", (" ".join(map(str, line)) for line in lines))
        return ["classic", kind, "case.txt"]

    def scenario(self, *lines: str) -> list[str]:
        self.lines("scenario.allot", lines)
        return ["scenario.allot"]


# Allot's arguments, and the peers.
Instance = tuple[list[str], list[Peer]]
