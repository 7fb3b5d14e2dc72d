"""Mid-sized random models, on which Allot and CP-SAT must agree. Each is built twice, from the same numbers."""

from collections import Counter

import numpy as np

from maker import Maker
from measure import Allot
from peers import NO_LIMIT, Program

SECONDS = 5


def program(make: Maker) -> Program:
    """Knapsacks, covers, conflicts, groups and switches, which one hidden plan nearly always keeps."""
    size = int(make.between(40, 160))
    plan, model = (make.random.random(size) < 0.3).astype(np.int64), Program(make.between(-20, 60, size).tolist())
    for kind in make.between(0, 9, int(size * make.random.uniform(0.4, 2))).tolist():
        variables = make.random.choice(size, 2 if kind < 4 else int(make.between(3, 20)), replace=False)
        weights = make.between(1, 1 if kind < 6 else 50, len(variables))
        weights[0] *= -8 if kind == 6 else 1
        total = int(weights @ plan[variables])
        low, high = {4: (min(total, 1), NO_LIMIT), 5: (total, total), 7: (total - 5, NO_LIMIT)}.get(
            kind, (-NO_LIMIT, max(total, 1) if kind < 7 else total + int(make.between(-1, 40)))
        )
        model.rows.append((variables.tolist(), weights.tolist(), low, high))
    return model


def scenario(model: Program) -> list[str]:
    lines = [f"option x[{at}] {{ gain: {gain} }}" for at, gain in enumerate(model.gains)]
    for variables, weights, low, high in model.rows:
        total = " + ".join(f"{weight} * x[{at}]" for at, weight in zip(variables, weights, strict=True))
        lines += [
            f"require {total} {sign} {side}" for sign, side in ((">=", low), ("<=", high)) if abs(side) < NO_LIMIT
        ]
    return [*lines, "maximize gain"]


def check(allot: Allot, count: int) -> None:
    verdicts: Counter[str] = Counter()
    for seed in range(count):
        make = Maker(allot.folder, allot.folder, np.random.default_rng(seed))
        model = program(make)
        run = allot.once(*make.scenario(*scenario(model)), "--json", "--time-limit", str(SECONDS))
        answer, outcome = model.cp_sat(SECONDS), run.json()
        value = float(run.value()) if outcome["plans"] else -float("inf")
        bound = value if run.exit != 4 else outcome["bound"]
        if answer.value > bound or value > (answer.value if answer.is_proven else answer.bound):
            raise RuntimeError(f"seed {seed}: Allot gives {value} to {bound}, and CP-SAT {answer}")
        verdicts[outcome["status"] if answer.is_proven else "not proven by CP-SAT"] += 1
    print(f"\nAllot and CP-SAT agree on {count} random models: {dict(verdicts)}")
