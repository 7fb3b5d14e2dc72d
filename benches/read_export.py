"""Has HiGHS or CP-SAT solve an exported file. Prints the seconds of the solve, the value, and whether it is proven.

The value is in the scenario's own terms, and is infinite if there is no plan.
"""

import re
import sys
import time
from fractions import Fraction
from pathlib import Path


def by_highs(path: str, limit: float) -> tuple[float, float, bool]:
    import highspy

    solver = highspy.Highs()
    for option, setting in [("output_flag", False), ("mip_rel_gap", 0.0), ("time_limit", limit), ("threads", 2)]:
        solver.setOptionValue(option, setting)
    if solver.readModel(path) == highspy.HighsStatus.kError:
        sys.exit(f"HiGHS cannot read {path}")
    started = time.perf_counter()
    solver.run()
    seconds, status = time.perf_counter() - started, solver.getModelStatus()
    value = solver.getObjectiveValue() if solver.getInfo().primal_solution_status == 2 else float("inf")
    return seconds, value, status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)


def by_cp_sat(path: str, limit: float) -> tuple[float, float, bool]:
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("sat")
    if not (model.import_from_mps_file if path.endswith(".mps") else model.import_from_lp_file)(path):
        sys.exit(f"OR-Tools cannot read {path}")
    solver.set_time_limit_in_seconds(limit)
    solver.set_solver_specific_parameters("num_workers: 8")
    started = time.perf_counter()
    status = solver.solve(model)
    seconds = time.perf_counter() - started
    has_plan = status in (model_builder.SolveStatus.OPTIMAL, model_builder.SolveStatus.FEASIBLE)
    is_proven = status in (model_builder.SolveStatus.OPTIMAL, model_builder.SolveStatus.INFEASIBLE)
    return seconds, float(solver.objective_value) if has_plan else float("inf"), is_proven


def main(peer: str, path: str, limit: str) -> None:
    seconds, value, is_proven = (by_highs if peer == "HiGHS" else by_cp_sat)(path, float(limit))
    scale = re.search(r"scenario's value is (\S+) times", Path(path).read_text())
    print(seconds, value * float(Fraction(scale[1])) if scale else value, is_proven)


if __name__ == "__main__":
    main(*sys.argv[1:])
