"""The other solvers. Each is timed on its solve call alone, with its model already built."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from ortools.algorithms.python import knapsack_solver
from ortools.graph.python import max_flow, min_cost_flow
from ortools.sat.python import cp_model
from scipy import optimize, sparse

Integers = NDArray[np.int64]
Arcs = list[Sequence[Integers | int]]
T = TypeVar("T")
NO_LIMIT = 10**15


@dataclass
class Answer:
    peer: str
    seconds: float
    value: float
    is_proven: bool = True
    bound: float = float("inf")


# Takes the seconds that it may use.
Peer = Callable[[float], Answer]


@dataclass
class Program:
    """Maximize the gains over 0-1 variables, with rows of (variables, weights, low, high)."""

    gains: list[int]
    rows: list[tuple[Sequence[int], Sequence[int], int, int]] = field(default_factory=list)

    def at_most(self, variables: Sequence[int], weights: Sequence[int], high: int) -> None:
        self.rows.append((variables, weights, -NO_LIMIT, high))

    def one_of(self, variables: Sequence[int]) -> None:
        self.rows.append((variables, [1] * len(variables), 1, 1))

    def cp_sat(self, limit: float) -> Answer:
        model = cp_model.CpModel()
        taken = [model.new_bool_var("") for _ in self.gains]
        for variables, weights, low, high in self.rows:
            model.add_linear_constraint(
                cp_model.LinearExpr.weighted_sum([taken[at] for at in variables], weights), low, high
            )
        model.maximize(cp_model.LinearExpr.weighted_sum(taken, self.gains))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 8, limit
        seconds, status = clocked(lambda: solver.solve(model))
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Answer("CP-SAT", seconds, -float("inf"), status == cp_model.INFEASIBLE)
        # The gains are whole, and CP-SAT's floats can be a hair off.
        value, bound = round(solver.objective_value), round(solver.best_objective_bound)
        return Answer("CP-SAT", seconds, value, status == cp_model.OPTIMAL, bound)

    def highs(self, limit: float) -> Answer:
        entries = [
            (row, at, weight) for row, own in enumerate(self.rows) for at, weight in zip(own[0], own[1], strict=True)
        ]
        rows, columns, weights = zip(*entries, strict=True)
        matrix = sparse.csr_array((weights, (rows, columns)), shape=(len(self.rows), len(self.gains)))
        lows = [-np.inf if row[2] == -NO_LIMIT else row[2] for row in self.rows]
        constraints = optimize.LinearConstraint(matrix, lows, [row[3] for row in self.rows])
        costs, options = -np.array(self.gains, dtype=float), {"mip_rel_gap": 0, "time_limit": limit}
        seconds, result = clocked(
            lambda: optimize.milp(costs, constraints=constraints, integrality=1, bounds=(0, 1), options=options)
        )
        return Answer("HiGHS", seconds, -float("inf") if result.fun is None else round(-result.fun), result.status == 0)


def clocked(work: Callable[[], T]) -> tuple[float, T]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def fastest(peers: Sequence[Peer], limit: float) -> Answer:
    """The first to prove its answer, or failing that the best plan. Each gets only as long as the fastest so far."""
    answers: list[Answer] = []
    for peer in peers:
        answers.append(peer(min([limit] + [answer.seconds for answer in answers if answer.is_proven])))
        # Quick peers get their best of five, as Allot does.
        if answers[-1].is_proven and answers[-1].seconds < 1:
            answers += [peer(limit) for _ in range(4)]
    return min(
        answers, key=lambda answer: (not answer.is_proven, answer.seconds if answer.is_proven else -answer.value)
    )


def orders_by_flow(incomes: Integers, rents: Integers, prices: Integers) -> Answer:
    orders, machines = rents.shape
    source, sink, flow = orders + machines, orders + machines + 1, max_flow.SimpleMaxFlow()
    order_nodes, machine_nodes = np.arange(orders), np.arange(orders, source)
    flow.add_arcs_with_capacity(np.full(orders, source), order_nodes, incomes)
    flow.add_arcs_with_capacity(np.repeat(order_nodes, machines), np.tile(machine_nodes, orders), rents.ravel())
    flow.add_arcs_with_capacity(machine_nodes, np.full(machines, sink), prices)
    seconds, _ = clocked(lambda: flow.solve(source, sink))
    return Answer("OR-Tools max flow", seconds, int(incomes.sum()) - flow.optimal_flow())


@dataclass
class Network:
    """A minimum-cost flow. Each batch of arcs is its tails, heads, capacities and costs."""

    supplies: Integers
    batches: Arcs

    def arcs(self) -> list[Integers]:
        return [
            np.concatenate(column) for column in zip(*(np.broadcast_arrays(*own) for own in self.batches), strict=True)
        ]

    def solve(self, value_of: Callable[[int], int] = int) -> Answer:
        flow = min_cost_flow.SimpleMinCostFlow()
        flow.add_arcs_with_capacity_and_unit_cost(*self.arcs())
        flow.set_nodes_supplies(np.arange(len(self.supplies)), self.supplies)
        seconds, status = clocked(flow.solve)
        if status != flow.OPTIMAL:
            raise RuntimeError(f"OR-Tools finds no flow: {status}")
        return Answer("OR-Tools min-cost flow", seconds, value_of(flow.optimal_cost()))


def knapsack(values: list[int], weights: list[int], room: int, limit: float) -> Answer:
    """`init` is timed too, because it is there that OR-Tools fixes nearly all the items."""
    kind = knapsack_solver.SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
    solver = knapsack_solver.KnapsackSolver(kind, "")
    solver.set_time_limit(min(limit, 3))
    reducing, _ = clocked(lambda: solver.init(values, [weights], [room]))
    seconds, value = clocked(solver.solve)
    return Answer("OR-Tools knapsack", reducing + seconds, value, solver.is_solution_optimal())


def assignment(costs: Integers) -> Answer:
    matrix = costs.astype(float)
    seconds, (rows, columns) = clocked(lambda: optimize.linear_sum_assignment(matrix))
    return Answer("SciPy assignment", seconds, int(costs[rows, columns].sum()))


def features_by_loop(program: Path, case: Path) -> Answer:
    thousandths, seconds = subprocess.check_output([program, case]).split()
    return Answer("A loop over all sets", float(seconds), int(thousandths) / 1000)


def exported(path: Path, limit: float, peer: str = "HiGHS") -> Answer:
    """A peer on an LP or MPS file. It has its own process, since OR-Tools loads another copy of HiGHS."""
    reader = Path(__file__).with_name("read_export.py")
    seconds, value, is_proven = subprocess.check_output([sys.executable, reader, peer, str(limit), path]).split()[-3:]
    return Answer(peer, float(seconds), float(value), is_proven == b"True")
