"""Allot beside the fastest peer: on generated workloads, and on a folder of public instances."""

import csv
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path

import peers
from maker import Maker
from measure import Allot, Run, Table, digits, require_equal, spread
from peers import Answer
from workloads import Workload

PEER_SECONDS = 20
# The ratio and the megabytes, for rows that measure a workload in another way.
OTHER_TARGETS = {"Orders with `--json`": (5, 128), "Matching, the solve alone": (1, 150)}


def compare(workload: Workload, run: Run, answer: Answer) -> None:
    name = workload.name
    if run.exit != 0:
        raise RuntimeError(f"{name}: Allot gave no proof")
    if answer.is_proven:
        require_equal(name, workload.value(run), answer.value)
    elif not answer.value <= run.value() <= answer.bound:
        raise RuntimeError(f"{name}: {run.value()} is outside the peer's {answer.value} to {answer.bound}")


def row(table: Table, name: str, pairs: Sequence[tuple[Run, Answer]], most_ratio: float, most_megabytes: int) -> None:
    ratios = [run.seconds / min(answer.seconds, PEER_SECONDS) for run, answer in pairs]
    names = sorted({answer.peer if answer.is_proven else "None proves it" for _, answer in pairs})
    megabytes = max(run.megabytes for run, _ in pairs)
    times = [spread(run.seconds for run, _ in pairs), ", ".join(names), spread(answer.seconds for _, answer in pairs)]
    limits = [spread(ratios), digits(most_ratio), f"{megabytes:.0f}", str(most_megabytes)]
    table.result([name, *times, *limits], max(ratios) <= most_ratio and megabytes <= most_megabytes)


def generated(
    allot: Allot, highs: Allot | None, workloads: Sequence[Workload], makers: Callable[[], list[Maker]]
) -> None:
    table = Table("Workloads", ["Workload", "Allot, s", "Fastest peer", "Peer, s", "Ratio", "At most", "MB", "At most"])
    for workload in workloads:
        rows: dict[str, list[tuple[Run, Answer]]] = {}
        for make in makers():
            arguments, rivals = workload.make(make)
            answer, checked = peers.fastest(rivals, PEER_SECONDS), allot.once(*arguments, "--json")
            compare(workload, checked, answer)
            timed = allot.timed(*arguments)
            if "orders" in arguments:
                require_equal(workload.name, Fraction(timed.output.strip()), answer.value)
            rows.setdefault(workload.name, []).append((timed, answer))
            if workload.name == "Orders, cheap rent":
                rows.setdefault("Orders with `--json`", []).append((allot.timed(*arguments, "--json"), answer))
            if workload.name == "Matching":
                seconds = min(allot.once(*arguments, "--json").json()["seconds"]["solve"] for _ in range(5))
                alone = Run(0, seconds, timed.megabytes, "")
                rows.setdefault("Matching, the solve alone", []).append((alone, answer))
            for name, flags in [("`highs` build", []), ("`highs` build, `--solver mip`", ["--solver", "mip"])]:
                if highs and workload.is_general:
                    run = highs.timed(*arguments, *flags, "--json")
                    compare(workload, run, answer)
                    rows.setdefault(f"{workload.name}, {name}", []).append((run, answer))
        for name, pairs in rows.items():
            row(table, name, pairs, *OTHER_TARGETS.get(name, (workload.most_ratio, workload.most_megabytes)))


def on_microlp(allot: Allot, scenario: str, best: Fraction) -> str:
    run = allot.once(scenario, "--json", "--solver", "mip", "--time-limit", str(PEER_SECONDS))
    if run.exit != 0:
        return f"over {PEER_SECONDS}"
    require_equal(scenario, run.value(), best)
    return digits(run.seconds) if run.json()["solver"] == "mip" else "handed to `search`"


def public(allot: Allot, folder: Path) -> None:
    """The folder has `cases.csv` (case, group, best), and for each case a folder with `scenario.allot`."""
    table = Table(
        "Public instances", ["Case", "Group", "Solver", "Allot, s", "HiGHS, s", "`--solver mip`, s", "MB", "Result"]
    )
    for case in csv.DictReader((folder / "cases.csv").read_text().splitlines()):
        scenario, best, group = str(folder / case["case"] / "scenario.allot"), Fraction(case["best"]), case["group"]
        run = allot.timed(scenario, "--json", "--time-limit", "120")
        outcome, result = run.json(), "proven"
        if run.exit == 0:
            require_equal(case["case"], run.value(), best)
        elif run.value() <= best <= outcome["bound"]:
            result = f"stopped {best - run.value()} short, with a bound {outcome['bound'] - best} above"
        else:
            raise RuntimeError(f"{case['case']}: the known best is outside Allot's plan and bound")
        (allot.folder / "model.mps").write_text(allot.once("export", scenario, "--to", "mps").output)
        answer = peers.exported(allot.folder / "model.mps", PEER_SECONDS)
        allowed = {"specialised": answer.seconds, "hard": float("inf")}.get(group, max(5 * answer.seconds, 1))
        theirs = digits(answer.seconds) if answer.is_proven else f"over {PEER_SECONDS}"
        times = [digits(run.seconds), theirs, on_microlp(allot, scenario, best) if group == "general" else ""]
        cells = [case["case"], group, outcome["solver"], *times, f"{run.megabytes:.0f}", result]
        table.result(cells, run.seconds <= allowed and run.megabytes < 2000 and (run.exit == 0 or group == "hard"))
