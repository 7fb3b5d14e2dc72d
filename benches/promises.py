"""The targets that need no peer's time: start-up, scaling, ties, conflicts, limits and export."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

import peers
import workloads
from maker import Maker
from measure import Allot, Run, Table, digits, require_equal, spread
from workloads import Workload

EXAMPLES = Path(__file__).resolve().parent.parent / "scripts"


def within(table: Table, name: str, figures: Sequence[float], most: float, unit: str) -> None:
    table.result([name, f"{spread(figures)} {unit}", f"{digits(most)} {unit}"], max(figures) <= most)


def expect(run: Run, exit_code: int, holds: bool = True) -> float:
    if run.exit != exit_code or not holds:
        raise RuntimeError(f"unexpected result, with exit {run.exit}: {run.output[:500]}")
    return run.seconds


def compile_growth(allot: Allot, make: Maker) -> tuple[float, float]:
    runs = []
    for rows in (100_000, 1_000_000):
        ids = np.arange(rows)
        make.table("pairs", job=ids // 10, place=ids % 10, cost=make.between(1, 1000, rows))
        make.table("jobs", id=np.arange(rows // 10))
        make.scenario(
            'table pairs = "pairs.csv"',
            'table jobs = "jobs.csv"',
            "options give[job, place] from pairs",
            "choose at most 3 of give per job",
            "for j in jobs {",
            "  require sum(cost of give[j.id, *]) <= sum(p.cost for p in pairs where p.job == j.id) / 2",
            "}",
            "minimize cost",
        )
        runs.append(
            min(
                (allot.once("scenario.allot", "--json") for _ in range(5)),
                key=lambda run: run.json()["seconds"]["compile"],
            )
        )
    small, large = (run.json()["seconds"]["compile"] for run in runs)
    return large / small, runs[1].megabytes / runs[0].megabytes


def many_ties(allot: Allot, make: Maker) -> float:
    arguments = make.scenario(
        "for n in 1..40 { option x[n] { cost: 1 + n mod 2, value: 1 + n mod 2, risk: n * n mod 17 } }",
        "resource cost <= 20",
        "maximize value",
        'tiebreak { let risk = 0; for o in plan.chosen { risk += o["risk"] * o["risk"] } -risk }',
    )
    run = allot.timed(*arguments, "--json")
    return expect(run, 0, run.json()["ties"]["found"] == 10_000)


def conflict(allot: Allot, make: Maker) -> float:
    pairs = np.sort(make.between(1, 5000, 9997, 2), axis=1).tolist()
    rules = [f"x[{first}] needs x[{second}] or y[{at}]" for at, (first, second) in enumerate(pairs)]
    for rule in ["require x[17]", "x[17] needs x[4000]", "x[4000] excludes x[17]"]:
        rules.insert(int(make.random.integers(len(rules))), rule)
    options = ["for n in 1..5000 { option x[n] { value: 3 } }", "for n in 0..9996 { option y[n] { value: -1 } }"]
    run = allot.timed(*make.scenario(*options, *rules, "maximize value"), "--json")
    return expect(run, 3, len(run.json()["conflict"]) == 3 and run.json()["minimal"])


def overrun(allot: Allot, arguments: Sequence[str], limit: float) -> float:
    run = allot.once(*arguments, "--json", "--time-limit", str(limit))
    expect(run, 4)
    return float(run.json()["seconds"]["solve"]) - limit


def overruns(allot: Allot, make: Maker) -> list[float]:
    weights = make.between(10**14, 2 * 10**14, 80)
    make.table("items", weight=weights)
    filling = make.scenario(f"resource weight <= {weights.sum() // 2}", 'options x from "items.csv"', "maximize weight")
    late = [overrun(allot, filling, 0.5)]
    late += [overrun(allot, workloads.queues(make, 30_000, 20)[0], 0.1)]
    late += [overrun(allot, workloads.orders(make, 5, 5000, as_scenario=True, size=700)[0], 0.001)]
    late += [overrun(allot, [*workloads.queues(make, 1000, 4)[0], "--solver", "search"], 0.3)]
    general = workloads.staffing(make, 400, 20)[0]
    return late + [overrun(allot, [*general, "--solver", solver], 1) for solver in ("search", "mip")]


def runaway_scripts(allot: Allot, make: Maker) -> list[float]:
    times = []
    for body in [
        "loop {}",
        "score(plan)",
        'let text = "a"; loop { text += text }',
        'let text = ""; loop { text += "a" }',
    ]:
        make.lines("endless.rhai", [f"fn score(plan) {{ {body} }}"])
        times.append(expect(allot.once(*make.scenario("option a", 'tiebreak "endless.rhai"'), may_fail=True), 1))
    return times


def refusals(allot: Allot, make: Maker) -> list[float]:
    endless = [
        "for i in 1..1e12 { option x[i] }",
        "for i in 1..9000, j in 1..8000 { option x[i, j] { cost: i } }",
        "let n = sum(i * j for i in 1..9000, j in 1..8000)",
        "option a\nfor i in 1..9000, j in 1..8000 { require a <= i + j }",
        "for i in 1..5_000_001 { option x[i] }",
        "let n = " + "(" * 100_000,
        "let n = 1" + " + 1" * 1_000_000,
    ]
    return [expect(allot.once(*make.scenario(text), may_fail=True), 1) for text in endless]


def uniqueness(allot: Allot, workload: Workload, make: Maker) -> float:
    """The time to solve and to learn whether a second best plan exists, over the time to solve."""
    arguments = workload.make(make)[0]
    if arguments[0] == "classic":
        arguments = make.scenario(allot.once(*arguments, "--to-scenario").output)
    runs = allot.in_turn([*arguments, "--json"], [*arguments, "--json", "--all", "--max-ties", "1"])
    plain, listed = (run.json()["seconds"]["solve"] for run in runs)
    return float(listed / plain)


def exports(allot: Allot, make: Maker) -> int:
    def agree(arguments: Sequence[str]) -> int:
        for extension in ("lp", "mps"):
            path = allot.folder / f"model.{extension}"
            path.write_text(allot.once("export", *arguments, "--to", extension).output)
            require_equal(
                f"{arguments} as {extension}", allot.once(*arguments, "--json").value(), peers.exported(path, 60).value
            )
        return 2

    count = sum(agree([str(EXAMPLES / name / "scenario.allot")]) for name in ("divisions", "tasks", "rent-or-buy"))
    count += (
        agree(workloads.staffing(make)[0]) + agree(workloads.release(make)[0]) + agree(workloads.queues(make, 12, 3)[0])
    )
    options = [
        'for n in 1..6 { option é[n, "<a b>"] { a: n / 3, b: 7.5 - n } up to 3 }',
        "resource a in 2..9",
        "option c",
    ]
    rules = ['c needs (é[1, "<a b>"] and é[2, "<a b>"]) or é[3, "<a b>"]', "require c", "require 1 < 2"]
    return count + sum(
        agree(make.scenario(*options, *rules, goal)) for goal in ("maximize min(a, b) + 4", "minimize b / 7 - 10")
    )


def all_of_them(allot: Allot, makers: Callable[[], list[Maker]]) -> None:
    table, make = Table("Other targets", ["What", "Measured", "At most"]), makers()[0]
    starts = [1000 * allot.timed(str(path)).seconds for path in sorted(EXAMPLES.glob("*/scenario.allot"))]
    within(table, "Each example, from start to exit", starts, 10, "ms")
    time_growth, memory_growth = compile_growth(allot, make)
    within(table, "Compiling ten times the rows: time", [time_growth], 12, "times")
    within(table, "Compiling ten times the rows: memory", [memory_growth], 12, "times")
    large = [
        expect(allot.once(*workloads.features(make, ties, 100)[0]), 0) for make in makers() for ties in (False, True)
    ]
    within(table, "Features at 100 by 100", large, 10, "s")
    within(table, "Listing and scoring 10,000 ties of 40 options", [many_ties(allot, make)], 1, "s")
    for workload in (workload for workload in workloads.WORKLOADS if workload.lists_ties):
        within(
            table,
            f"Is the best plan the only one? {workload.name}",
            [uniqueness(allot, workload, make) for make in makers()],
            5,
            "solves",
        )
    within(table, "A conflict of 3 rules among 10,000", [conflict(allot, make) for make in makers()], 2, "s")
    within(table, "Overrun of `--time-limit`, in each solver", overruns(allot, make), 0.2, "s")
    within(table, "Ending a script that would never end", runaway_scripts(allot, make), 2, "s")
    within(table, "Refusing input past a limit", refusals(allot, make), 2, "s")
    print(f"\nHiGHS read {exports(allot, make)} exported files, and reached Allot's value on each.")
