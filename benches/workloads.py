"""The inputs of the benchmark, generated from a seed, each with its peers and its target."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

import flows
import peers
from maker import Instance, Maker
from measure import Run
from peers import Answer, Peer, Program


def orders(make: Maker, most_rent: int, most_price: int, as_scenario: bool = False, size: int = 1200) -> Instance:
    incomes, prices = make.between(1, 5000, size), make.between(1, most_price, size)
    rents, ids = make.between(1, most_rent, size, size), np.arange(1, size + 1)
    flow: list[Peer] = [lambda _: peers.orders_by_flow(incomes, rents, prices)]
    if not as_scenario:
        needs = ([incomes[at], size, *np.column_stack([ids, rents[at]]).ravel().tolist()] for at in range(size))
        return make.classic("orders", [[size, size], *needs, prices]), flow
    make.table("orders", id=ids, income=incomes)
    make.table("machines", id=ids, cost=prices)
    make.table("rentals", order=np.repeat(ids, size), machine=np.tile(ids, size), rent=rents)
    return make.scenario(
        'options accept[id] from "orders.csv"',
        'options buy[id] from "machines.csv"',
        'table rentals = "rentals.csv"',
        "for r in rentals {",
        "  option rent[r.order, r.machine] { cost: r.rent }",
        "  accept[r.order] needs buy[r.machine] or rent[r.order, r.machine]",
        "}",
        "maximize income - cost",
    ), flow


def divisions(make: Maker, count: int = 20, is_correlated: bool = False) -> Instance:
    heads, sums = make.between(0, 29, count, 10, 1), make.between(1, 10**8, count, 1, 10)
    gains = 3000 * heads + sums // 1000 + make.between(0, 2000, count, 10, 10)
    gains = gains if is_correlated else make.between(0, 10**5, count, 10, 10)
    limits = [5 * count, 25 * 10**6 * count]
    program = Program(gains.ravel().tolist())
    for amounts, limit in zip([heads, sums], limits, strict=True):
        program.at_most(range(gains.size), np.broadcast_to(amounts, gains.shape).ravel().tolist(), limit)
    for division in range(count):
        program.one_of(range(100 * division, 100 * division + 100))
    lines = ([10, *heads[at].ravel(), 10, *sums[at].ravel(), *gains[at].ravel()] for at in range(count))
    return make.classic("divisions", [[count, *limits], *lines, [0]]), [program.cp_sat, program.highs]


def features(make: Maker, has_ties: bool, size: int = 20) -> Instance:
    costs = np.full(size, 100) if has_ties else make.between(1, 1000, size)
    sales = np.full(size, 300) if has_ties else make.between(1, 5000, size)
    wants = [make.random.choice(size, make.random.integers(1, 6), replace=False) + 1 for _ in range(size)]
    customers = ([len(wanted), *wanted, sale] for wanted, sale in zip(wants, sales, strict=True))
    arguments = make.classic("features", [[1], [costs.sum() // 4, costs.sum() * 3 // 4, size, size], costs, *customers])
    return arguments, [lambda _: peers.features_by_loop(make.programs / "features_loop", make.folder / "case.txt")]


def knapsack(make: Maker, is_correlated: bool) -> Instance:
    weights = make.between(1, 1000, 10_000)
    values, room = weights + 100 if is_correlated else make.between(1, 1000, 10_000), int(weights.sum()) // 2
    make.table("items", weight=weights, value=values)
    program = Program(values.tolist())
    program.at_most(range(len(weights)), weights.tolist(), room)
    arguments = make.scenario(f"resource weight <= {room}", 'options item from "items.csv"', "maximize value")
    return arguments, [partial(peers.knapsack, values.tolist(), weights.tolist(), room), program.cp_sat, program.highs]


def queues(make: Maker, jobs: int = 1000, count: int = 20) -> Instance:
    durations = make.between(1, 1000, jobs, count)
    make.table("times", job=np.repeat(np.arange(jobs), count), desk=np.tile(np.arange(count), jobs), time=durations)
    arguments = make.scenario(
        'table times = "times.csv"',
        "for d in distinct(times.desk) { queue desk[d] }",
        "for t in times { option work[t.job, t.desk] { desk[t.desk]: t.time } }",
        "for j in distinct(times.job) { choose one of work[j, *] }",
        "minimize sum(finish)",
    )
    return arguments, [lambda _: peers.assignment((durations[:, :, None] * np.arange(1, jobs + 1)).reshape(jobs, -1))]


def matching(make: Maker, size: int = 1000) -> Instance:
    costs = make.between(1, 10**6, size, size)
    make.table("pairs", person=np.repeat(np.arange(size), size), task=np.tile(np.arange(size), size), cost=costs)
    rules = ["choose one of give per person", "choose one of give per task"]
    return make.scenario('options give[person, task] from "pairs.csv"', *rules, "minimize cost"), [
        lambda _: peers.assignment(costs)
    ]


def staffing(make: Maker, tasks: int = 100, teams: int = 5) -> Instance:
    hours, costs = make.between(5, 25, tasks, teams), make.between(10, 50, tasks, teams)
    capacities = hours.sum(axis=0) * 80 // (100 * teams)
    make.table(
        "pairs", task=np.repeat(np.arange(tasks), teams), team=np.tile(np.arange(teams), tasks), hours=hours, cost=costs
    )
    make.table("teams", id=np.arange(teams), capacity=capacities)
    program = Program((-costs).ravel().tolist())
    for task in range(tasks):
        program.one_of(range(task * teams, task * teams + teams))
    for team in range(teams):
        program.at_most(range(team, tasks * teams, teams), hours[:, team].tolist(), int(capacities[team]))

    def as_cost(peer: Peer, limit: float) -> Answer:
        answer = peer(limit)
        return replace(answer, value=-answer.value)

    return make.scenario(
        'options give[task, team] from "pairs.csv"',
        'table teams = "teams.csv"',
        "choose one of give per task",
        "for t in teams { require sum(hours of give[*, t.id]) <= t.capacity }",
        "minimize cost",
    ), [partial(as_cost, program.highs), partial(as_cost, program.cp_sat)]


def release(make: Maker, size: int = 300) -> Instance:
    costs, sales = make.between(1, 20, size), make.between(10, 50, size)
    wanted = (make.random.choice(size, make.random.integers(1, 6), replace=False) for _ in range(size))
    wants = np.array([(customer, feature) for customer, own in enumerate(wanted) for feature in own])
    make.table("features", id=np.arange(size), cost=costs)
    make.table("customers", id=np.arange(size), sales=sales)
    make.table("wants", customer=wants[:, 0], feature=wants[:, 1])
    program, budget = Program([0] * size + sales.tolist()), int(costs.sum()) * 3 // 10
    program.at_most(range(size), costs.tolist(), budget)
    for customer, feature in wants.tolist():
        program.at_most([size + customer, feature], [1, -1], 0)
    return make.scenario(
        f"resource cost <= {budget}",
        'options feature[id] from "features.csv"',
        'options customer[id] from "customers.csv"',
        'table wants = "wants.csv"',
        "for w in wants { customer[w.customer] needs feature[w.feature] }",
        "maximize sales",
    ), [program.highs, program.cp_sat]


@dataclass
class Workload:
    name: str
    make: Callable[[Maker], Instance]
    most_ratio: float
    most_megabytes: int
    # Whether the `highs` build is shown too.
    is_general: bool = False
    # Whether to time the proof that the best plan is the only one.
    lists_ties: bool = False
    # Whether a tie-break by weight is timed too.
    is_structured: bool = False
    # What the peer's value is compared with.
    value: Callable[[Run], Fraction] = Run.value


def students_cost(run: Run) -> Fraction:
    placed, ranks = (Fraction(objective["exact"]) for objective in run.json()["plans"][0]["objectives"])
    return ranks - flows.PLACED * placed


WORKLOADS = [
    Workload("Orders, cheap rent", partial(orders, most_rent=5, most_price=5000), 1 / 2, 64),
    Workload("Orders, dear rent", partial(orders, most_rent=20_000, most_price=4800), 1 / 2, 64),
    Workload(
        "Orders as a scenario",
        partial(orders, most_rent=5, most_price=5000, as_scenario=True),
        5,
        250,
        is_structured=True,
        lists_ties=True,
    ),
    Workload("Divisions", divisions, 1 / 10, 64, lists_ties=True),
    Workload("Divisions, correlated", partial(divisions, is_correlated=True), 1 / 50, 256, lists_ties=True),
    Workload("Divisions, 200", partial(divisions, count=200), 1 / 20, 256, is_structured=True, lists_ties=True),
    Workload("Features, few ties", partial(features, has_ties=False), 1, 32),
    Workload("Features, many ties", partial(features, has_ties=True), 1, 32),
    Workload("Knapsack", partial(knapsack, is_correlated=False), 1 / 20, 64, is_structured=True),
    Workload("Knapsack, correlated", partial(knapsack, is_correlated=True), 1 / 20, 256),
    Workload("Shipping", flows.shipping, 1, 150, is_structured=True),
    Workload("Shipping, from a grid", flows.shipping_grid, 1, 150),
    Workload("Reviewers", flows.reviewers, 1, 200, is_structured=True),
    Workload("Students", flows.students, 1, 100, is_structured=True, value=students_cost),
    Workload("Queues", queues, 1 / 20, 64, is_structured=True),
    Workload("Matching", matching, 4, 150, is_structured=True, lists_ties=True),
    Workload("Staffing", staffing, 5, 256, is_general=True),
    Workload("Release", release, 5, 256, is_general=True),
]
