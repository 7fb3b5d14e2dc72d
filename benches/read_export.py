"""Has another solver solve exported files. Prints for each the seconds, the value, and whether it is proven.

The value is in the scenario's own terms, and is infinite if there is no plan.
"""

import re
import subprocess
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
    if not model.import_from_mps_file(path):
        sys.exit(f"OR-Tools cannot read {path}")
    solver.set_time_limit_in_seconds(limit)
    solver.set_solver_specific_parameters("num_workers: 8")
    started = time.perf_counter()
    status = solver.solve(model)
    seconds = time.perf_counter() - started
    has_plan = status in (model_builder.SolveStatus.OPTIMAL, model_builder.SolveStatus.FEASIBLE)
    is_proven = status in (model_builder.SolveStatus.OPTIMAL, model_builder.SolveStatus.INFEASIBLE)
    return seconds, float(solver.objective_value) if has_plan else float("inf"), is_proven


def by_program(command: list[str], solution: Path) -> tuple[float, str, str]:
    """The seconds, what the program printed, and the solution that it wrote."""
    solution.write_text("")
    started = time.perf_counter()
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - started, printed, solution.read_text()


def by_cbc(path: str, limit: float) -> tuple[float, float, bool]:
    solution = Path(f"{path}.cbc")
    seconds, printed, text = by_program(["cbc", path, "sec", str(limit), "solve", "solu", str(solution)], solution)
    if not text or re.search(r"read with [1-9]|ERROR", printed):
        sys.exit(f"CBC cannot read {path}: {printed}")
    verdict = text.splitlines()[0]
    is_optimal = verdict.startswith("Optimal")
    return seconds, float(verdict.split()[-1]) if is_optimal else float("inf"), is_optimal or "nfeasible" in verdict


def by_glpk(path: str, limit: float) -> tuple[float, float, bool]:
    solution, kind = Path(f"{path}.glpk"), "--freemps" if path.endswith(".mps") else "--lp"
    seconds, _, text = by_program(["glpsol", kind, path, "--tmlim", f"{limit:.0f}", "-w", str(solution)], solution)
    *_, status, value = next(line for line in text.splitlines() if line.startswith("s ")).split()
    return seconds, float(value) if status in "of" else float("inf"), status in "on"


SOLVERS = {"HiGHS": by_highs, "CP-SAT": by_cp_sat, "CBC": by_cbc, "GLPK": by_glpk}


def main(solver: str, limit: str, *paths: str) -> None:
    for path in paths:
        seconds, value, is_proven = SOLVERS[solver](path, float(limit))
        scale = re.search(r"scenario's value is (\S+) times", Path(path).read_text())
        print(seconds, value * float(Fraction(scale[1])) if scale else value, is_proven)


if __name__ == "__main__":
    main(*sys.argv[1:])
