"""The time to write a large plan in each format."""

import numpy as np

from maker import Maker
from measure import Allot, Table
from promises import expect, within

CHOSEN = 100_000


def all_of_them(allot: Allot, make: Maker) -> None:
    ids = np.arange(2 * CHOSEN)
    make.table("wishes", student=ids // 2, project=ids * 7 % 5000, rank=make.between(1, 9, len(ids)), fee=ids % 977)
    arguments = make.scenario(
        'options place[student, project] from "wishes.csv"',
        "choose one of place per student",
        "minimize rank",
        "show place by project",
    )
    table = Table("Writing 100,000 chosen options", ["Format", "The whole run", "At most"])
    for extension in ("csv", "json", "xlsx", "html"):
        within(table, f"`.{extension}`", [expect(allot.timed(*arguments, "--out", f"plan.{extension}"), 0)], 2, "s")
