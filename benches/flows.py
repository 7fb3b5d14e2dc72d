"""Many-to-many workloads: each a scenario over CSV files, and the same problem as a network."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from maker import Instance, Maker
from peers import Arcs, Integers, Network


@dataclass
class Flow:
    scenario: list[str]
    network: Network


def distinct_draws(make: Maker, rows: int, count: int, weights: Integers) -> Integers:
    """For each row, `count` different columns, each as likely as its weight."""
    chances = weights / weights.sum()
    drawn = make.random.choice(len(weights), (rows, 4 * count), p=chances)
    return np.array([list(dict.fromkeys(row))[:count] for row in drawn.tolist()])


def shipping_flow(make: Maker, as_grid: bool = False, depots: int = 200, stores: int = 2000) -> Flow:
    offsets = make.random.random((depots, 1, 2)) - make.random.random((1, stores, 2))
    costs = 5 + (1000 * np.hypot(offsets[..., 0], offsets[..., 1])).astype(np.int64)
    demands = make.between(20, 400, stores)
    stocks = make.between(90, 130, depots) * demands.sum() // (100 * depots)
    depot, store = np.repeat(np.arange(depots), stores), np.tile(np.arange(stores), depots)
    make.table("depots", id=np.arange(depots), stock=stocks)
    make.table("stores", id=np.arange(stores), demand=demands)
    if as_grid:
        make.table("routes", depot=np.arange(depots), **{str(at): costs[:, at] for at in range(stores)})
    else:
        make.table("routes", depot=depot, store=store, cost=costs)
    grid = " with columns as store, cells as cost" if as_grid else ""
    scenario = [
        'table depots[id] = "depots.csv"',
        'table stores[id] = "stores.csv"',
        f'options ship[depot, store] from "routes.csv"{grid} up to 400',
        "choose at most depots[depot].stock of ship per depot",
        "choose exactly stores[store].demand of ship per store",
        "minimize cost",
    ]
    supplies = np.concatenate([np.zeros(depots, np.int64), -demands, [demands.sum()]])
    arcs: Arcs = [(depot, depots + store, 400, costs.ravel()), (depots + stores, np.arange(depots), stocks, 0)]
    return Flow(scenario, Network(supplies, arcs))


def reviewers_flow(make: Maker, papers: int = 10_000, people: int = 3000) -> Flow:
    reviewer = distinct_draws(make, papers, 50, np.ones(people, np.int64)).ravel()
    paper = np.repeat(np.arange(papers), 50)
    fits = (1000 * make.random.random(people)[reviewer] * make.random.random(len(paper))).astype(np.int64)
    make.table("bids", paper=paper, reviewer=reviewer, fit=fits)
    scenario = [
        'options review[paper, reviewer] from "bids.csv"',
        "choose exactly 3 of review per paper",
        "choose 6..12 of review per reviewer",
        "maximize fit",
    ]
    supplies = np.concatenate([np.full(papers, 3), np.full(people, -6), [6 * people - 3 * papers]])
    arcs: Arcs = [(paper, papers + reviewer, 1, -fits), (papers + np.arange(people), papers + people, 6, 0)]
    return Flow(scenario, Network(supplies, arcs))


# More than any sum of ranks, so that placing one more student comes first.
PLACED = 10**6


def students_flow(make: Maker, count: int = 20_000) -> Flow:
    projects, tutors = count // 2, count // 8
    popularity = (1000 / np.sqrt(make.random.permutation(projects) + 1)).astype(np.int64)
    project = distinct_draws(make, count, 8, popularity).ravel()
    student, ranks = np.repeat(np.arange(count), 8), np.tile(np.arange(1, 9), count)
    schools = make.between(1, 20, count)[student]
    make.table("wishes", student=student, project=project, tutor=project // 4, rank=ranks, school=schools)
    scenario = [
        'options place[student, project] from "wishes.csv"',
        "choose at most one of place per student",
        "choose at most 3 of place per project",
        "choose at most 9 of place per tutor",
        "maximize count(place)",
        "then minimize rank",
    ]
    sink, first_tutor = count + projects + tutors, count + projects
    supplies = np.concatenate([np.ones(count, np.int64), np.zeros(projects + tutors, np.int64), [-count]])
    network = Network(supplies, [(student, count + project, 1, ranks - PLACED), (np.arange(count), sink, 1, 0)])
    network.batches.append((count + np.arange(projects), first_tutor + np.arange(projects) // 4, 3, 0))
    network.batches.append((first_tutor + np.arange(tutors), sink, 9, 0))
    return Flow(scenario, network)


def shipping(make: Maker, as_grid: bool = False) -> Instance:
    flow = shipping_flow(make, as_grid)
    return make.scenario(*flow.scenario), [lambda _: flow.network.solve()]


def reviewers(make: Maker) -> Instance:
    flow = reviewers_flow(make)
    return make.scenario(*flow.scenario), [lambda _: flow.network.solve(lambda cost: -cost)]


def students(make: Maker) -> Instance:
    """The peer's value is the sum of ranks, less `PLACED` for each student, so it checks both objectives."""
    flow = students_flow(make)
    return make.scenario(*flow.scenario), [lambda _: flow.network.solve()]


shipping_grid = partial(shipping, as_grid=True)
