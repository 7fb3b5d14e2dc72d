"""The targets for tie-breaks that are settled without listing plans."""

from collections.abc import Callable, Sequence

import flows
from maker import Maker
from measure import Allot, Run, Table
from promises import expect, within
from workloads import WORKLOADS, Workload

WEIGHT = "fn weight(option) { draw(7, option.name) }"
PRIORITY = 'fn priority(option) { [draw(7, option["student"]), -option["rank"]] }'
SHARE = 'fn share(option) { [option["school"], -option["rank"]] }'
WITH_RULE = ["--tiebreak", "rule.rhai", "--time-limit", "60"]


def exactly(run: Run) -> float:
    return run.seconds if run.exit == 4 else expect(run, 0, run.json()["ties"]["exact"])


def settled(allot: Allot, make: Maker, arguments: Sequence[str], script: str) -> float:
    make.lines("rule.rhai", [script])
    return exactly(allot.timed(*arguments, "--json", *WITH_RULE))


def weighed(allot: Allot, make: Maker, workload: Workload) -> float:
    plain = [*workload.make(make)[0], "--json"]
    make.lines("rule.rhai", [WEIGHT])
    with_rule, without = allot.in_turn([*plain, *WITH_RULE], plain)
    return exactly(with_rule) / without.seconds


def students(make: Maker, count: int) -> list[str]:
    return make.scenario(*flows.students_flow(make, count).scenario)


def contested(allot: Allot, make: Maker) -> float:
    arguments = [*students(make, 20_000), "--json"]
    run, plain = allot.in_turn(["ties", *arguments], arguments)
    return expect(run, 0, run.json()["complete"]) / plain.seconds


def all_of_them(allot: Allot, makers: Callable[[], list[Maker]]) -> None:
    table = Table("Tie-breaks", ["What", "Measured", "At most"])
    for workload in (workload for workload in WORKLOADS if workload.is_structured):
        within(
            table, f"`weight` on {workload.name}", [weighed(allot, make, workload) for make in makers()], 3, "solves"
        )
    for name, count, script, most in [
        ("`priority`, all different, on 2,000 students", 2000, PRIORITY, 2),
        ("The same on Students", 20_000, PRIORITY, 20),
        ("`share` over 20 groups on 2,000 students", 2000, SHARE, 10),
    ]:
        within(table, name, [settled(allot, make, students(make, count), script) for make in makers()], most, "s")
    within(table, "`allot ties` on Students", [contested(allot, make) for make in makers()], 5, "solves")
