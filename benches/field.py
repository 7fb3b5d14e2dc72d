"""General models: Allot, HiGHS and CP-SAT on a folder of everyday cases, each with ten seconds and two cores."""

import csv
import json
import statistics
from dataclasses import dataclass
from pathlib import Path

import peers
from measure import Allot, Run, Table, digits

SECONDS = 10
MOST_MEGABYTES = 256
# Values come back from the peers in floating point.
TOLERANCE = 1e-6


@dataclass
class Result:
    """Values are turned so that more is better, and are minus infinity with no plan."""

    name: str
    sign: int
    published: float | None
    early: float
    value: float
    run: Run
    rivals: list[peers.Answer]

    def shortfall(self, value: float, best: float) -> float:
        return 0 if value >= best - TOLERANCE else (best - value) / max(abs(best), 1)

    def behind_peers(self) -> float:
        return self.shortfall(self.value, max(rival.value for rival in self.rivals))

    def behind_published(self) -> float:
        return self.shortfall(self.value, self.published or self.value)

    def peer_proof(self) -> float | None:
        return min((rival.seconds for rival in self.rivals if rival.is_proven), default=None)


def solved(allot: Allot, scenario: str, seconds: int) -> tuple[Run, float]:
    run = allot.once(scenario, "--json", "--threads", "2", "--time-limit", str(seconds))
    plans = json.loads(run.output)["plans"]
    sign = -1 if plans and plans[0]["objectives"][0]["goal"].startswith("min") else 1
    return run, sign * float(run.value()) if plans else -float("inf")


def measured(allot: Allot, folder: Path, case: dict[str, str]) -> Result:
    scenario, model = folder / case["case"] / "scenario.allot", allot.folder / "model.mps"
    run, value = solved(allot, str(scenario), SECONDS)
    early = value if run.seconds < 1 else solved(allot, str(scenario), 1)[1]
    sign = -1 if "\nminimize" in scenario.read_text() else 1
    model.write_text(allot.once("export", str(scenario), "--to", "mps").output)
    rivals = [peers.exported(model, SECONDS, peer) for peer in ("HiGHS", "CP-SAT")]
    for rival in rivals:
        rival.value = -float("inf") if abs(rival.value) == float("inf") else sign * rival.value
        slack = TOLERANCE * max(abs(value), 1)
        if (run.exit == 0 and rival.value > value + slack) or (rival.is_proven and value > rival.value + slack):
            raise RuntimeError(f"{case['case']}: Allot gives {value}, and {rival.peer} {rival.value}")
    return Result(case["case"], sign, sign * float(case["best"]) if case["best"] else None, early, value, run, rivals)


def shown(sign: int, value: float, proof: float | None) -> str:
    text = "none" if value == -float("inf") else f"{sign * value + 0:.0f}"
    return text if proof is None else f"{text}, proven in {digits(proof)} s"


def summarise(results: list[Result]) -> None:
    table = Table("General models", ["What", "Measured", "Target"])

    def count(name: str, cases: list[Result], met: list[Result], least: int | None = None) -> None:
        others = ", ".join(case.name for case in cases if case not in met)
        figure = f"{len(met)} of {len(cases)}" + (f"; not {others}" if others else "")
        table.result([name, figure, "All" if least is None else str(least)], len(met) >= (least or len(cases)))

    count("A valid plan within 1 s", results, [it for it in results if it.early > -float("inf")])
    for large in (it for it in results if it.name == "makespan-large"):
        gap = large.shortfall(large.early, large.sign * large.run.json().get("bound", large.sign * large.value))
        table.result(["`makespan-large` at 1 s, from its bound", f"{gap:.2%}", "0.5%"], gap <= 0.005)
    count("As good as the better peer", results, [it for it in results if it.behind_peers() == 0], len(results) - 2)
    count("At most 2% worse", results, [it for it in results if it.behind_peers() <= 0.02])
    rosters = [it for it in results if it.name.startswith("roster-")]
    small = [it for it in rosters if int(it.name.removeprefix("roster-")) <= 4]
    count("Rosters within 25% of the published best", rosters, [it for it in rosters if it.behind_published() <= 0.25])
    count("`roster-1` to `-4` at it", small, [it for it in small if it.behind_published() == 0])
    provable = [it for it in results if it.peer_proof()]
    both = [it for it in provable if it.run.exit == 0]
    count("Proven, of those that a peer proves", provable, both)
    ratio = statistics.geometric_mean([it.run.seconds / (it.peer_proof() or 1) for it in both] or [1])
    table.result(["Time to a proof over the faster peer's, geometric mean", digits(ratio), "0.3"], ratio <= 0.3)
    megabytes = max(it.run.megabytes for it in results)
    table.result(["Memory", f"{megabytes:.0f} MB", f"{MOST_MEGABYTES} MB"], megabytes <= MOST_MEGABYTES)


def all_of_them(allot: Allot, folder: Path) -> None:
    """The folder has `cases.csv` (case, best), and for each case a folder with `scenario.allot`."""
    table, results = Table("Everyday cases", ["Case", "Allot", "HiGHS", "CP-SAT", "MB"], has_targets=False), []
    for case in csv.DictReader((folder / "cases.csv").read_text().splitlines()):
        it = measured(allot, folder, case)
        theirs = [shown(it.sign, rival.value, rival.seconds if rival.is_proven else None) for rival in it.rivals]
        ours = shown(it.sign, it.value, it.run.seconds if it.run.exit == 0 else None)
        table.row([it.name, ours, *theirs, f"{it.run.megabytes:.0f}"])
        results.append(it)
    summarise(results)
