"""Timing Allot's whole process, and printing tables."""

import json
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any


@dataclass
class Run:
    exit: int
    seconds: float
    megabytes: float
    output: str

    def json(self) -> Any:
        return json.loads(self.output)

    def value(self) -> Fraction:
        return Fraction(self.json()["plans"][0]["objectives"][0]["exact"])


@dataclass
class Allot:
    program: Path
    folder: Path

    def once(self, *arguments: str, may_fail: bool = False) -> Run:
        output = self.folder / "output"
        launch = [sys.executable, "-S", str(Path(__file__).with_name("launch.py")), str(output), str(self.program)]
        code, seconds, peak = subprocess.check_output([*launch, *arguments], cwd=self.folder).split()
        if int(code) not in (0, 3, 4) and not may_fail:
            raise RuntimeError(f"allot {' '.join(arguments)}: {output.with_suffix('.errors').read_text()}")
        return Run(int(code), float(seconds), int(peak) / 1e6, output.read_text())

    def in_turn(self, first: Sequence[str], second: Sequence[str]) -> tuple[Run, Run]:
        """The fastest of five runs of each. They take turns, so that a change in the host's load falls on both."""
        pairs = [(self.once(*first), self.once(*second))]
        pairs += [(self.once(*first), self.once(*second)) for _ in range(4 if pairs[0][0].seconds < 3 else 0)]
        firsts, seconds = zip(*pairs, strict=True)
        return min(firsts, key=lambda run: run.seconds), min(seconds, key=lambda run: run.seconds)

    def timed(self, *arguments: str) -> Run:
        """The fastest of five runs, or one run if it takes long."""
        runs = [self.once(*arguments)]
        runs += [self.once(*arguments) for _ in range(4 if runs[0].seconds < 3 else 0)]
        return min(runs, key=lambda run: run.seconds)


class Table:
    """A Markdown table, printed row by row. It counts the targets that are missed."""

    missed = 0

    def __init__(self, title: str, columns: Sequence[str], has_targets: bool = True) -> None:
        print(f"\n### {title}\n")
        self.row([*columns, "Met"] if has_targets else columns)
        self.row(["---"] * (len(columns) + has_targets))

    def row(self, cells: Iterable[str]) -> None:
        print("| " + " | ".join(cells) + " |", flush=True)

    def result(self, cells: Sequence[str], is_met: bool) -> None:
        Table.missed += not is_met
        self.row([*cells, "yes" if is_met else "**no**"])


def digits(number: float) -> str:
    return f"{number:.0f}" if number >= 100 else f"{float(f'{number:.2g}'):g}"


def spread(numbers: Iterable[float]) -> str:
    ordered = sorted(numbers)
    low, high = digits(ordered[0]), digits(ordered[-1])
    return low if low == high else f"{low} to {high}"


def require_equal(name: str, ours: Fraction, theirs: Fraction | float) -> None:
    if abs(ours - Fraction(theirs)) > 1e-4:
        raise RuntimeError(f"{name}: Allot gives {float(ours)}, and the peer {float(theirs)}")
