"""The benchmark. It fails on a wrong value, and exits with 1 if a target is missed."""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

import against_peers
import agreement
import field
import handover
import promises
import tiebreaks
from maker import Maker
from measure import Allot, Table
from workloads import WORKLOADS


def main() -> int:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("--programs", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--seeds", type=int, default=3, help="inputs for each workload (default 3)")
    parser.add_argument(
        "--only",
        default="",
        help="just the workloads with this in their name, or: other, tie-breaks, files, agreement, public, field",
    )
    parser.add_argument("--highs", action="store_true", help="also build and show `--features highs`")
    parser.add_argument("--data", type=Path, help="a folder of public instances, with a cases.csv")
    parser.add_argument("--field", type=Path, help="a folder of everyday cases, with a cases.csv")
    parser.add_argument("--models", type=int, default=500, help="random models to check against CP-SAT (default 500)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        allot = Allot(options.programs / "allot", folder)
        highs = Allot(options.programs / "allot-highs", folder) if options.highs else None

        def makers() -> list[Maker]:
            return [Maker(folder, options.programs, np.random.default_rng(seed)) for seed in range(options.seeds)]

        if chosen := [workload for workload in WORKLOADS if options.only.lower() in workload.name.lower()]:
            against_peers.generated(allot, highs, chosen, makers)
        if options.only in ("", "other"):
            promises.all_of_them(allot, makers)
        if options.only in ("", "tie-breaks"):
            tiebreaks.all_of_them(allot, makers)
        if options.only in ("", "files"):
            handover.all_of_them(allot, makers()[0])
        if options.data and options.only in ("", "public"):
            against_peers.public(allot, options.data.resolve())
        if options.only in ("", "agreement"):
            agreement.check(allot, options.models)
        if options.field and options.only in ("", "field"):
            field.all_of_them(allot, options.field.resolve())
    print(f"\nTargets missed: {Table.missed}")
    return int(Table.missed > 0)


if __name__ == "__main__":
    sys.exit(main())
