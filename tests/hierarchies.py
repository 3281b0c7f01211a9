"""Made-up areas for the tests of totals."""

import numpy as np


def _codes(random, count):
    return [f"K{code:05}" for code in random.choice(100_000, count, replace=False)]


def hierarchy(seed, order, unit, cells=None):
    """Codes, figures and which rows are the finest. With a unit, every level is rounded to it on its own."""
    random = np.random.default_rng(seed)
    cells = cells or int(random.choice([6, 10, 40]))
    shape, rows = random.uniform(0.3, 1, cells), []

    def grow(level, depth):
        row = [level, None, level == depth or (level > 0 and random.random() < 0.15)]
        rows.extend([row] * (order != "parents last"))
        if row[2]:
            row[1] = max(unit, 1) * random.lognormal(6.5, 0.8) * shape * random.uniform(0.8, 1.2, cells)
            row[1] = row[1] if unit else row[1].round()
        else:
            row[1] = sum(grow(level + 1, depth) for _ in range(random.integers(1 if level else 2, 5)))
        rows.extend([row] * (order == "parents last"))
        return row[1]

    grow(0, random.integers(1, 4))
    if order == "by level":
        rows.sort(key=lambda row: row[0])
    if order == "shuffled":
        rows = [rows[i] for i in random.permutation(len(rows))]
    figures = np.array([row[1] for row in rows])
    rounded = (figures / unit).round() * unit if unit else figures
    return _codes(random, len(rows)), rounded, np.array([row[2] for row in rows])


def flat_areas(seed, kind):
    """Codes and figures of areas of which none contains another."""
    random = np.random.default_rng(seed)
    count, cells = int(random.choice([3, 5, 12, 30])), int(random.choice([1, 2, 4, 10, 40]))
    sizes, steps = random.integers(1, 12, (count, 1)), np.arange(cells)
    figures = {
        "small": lambda: random.poisson(sizes / 4, (count, cells)),
        "equal": lambda: random.integers(0, 5000, (count // 3 + 1, cells))[random.integers(0, count // 3 + 1, count)],
        "proportional": lambda: sizes * random.integers(50, 5000, cells),
        "round": lambda: 100 * sizes + 0 * steps,
        "linear": lambda: 1000 * sizes + random.integers(1, 9, (count, 1)) * steps,
        "trending": lambda: random.integers(100, 900, (count, 1)) + random.integers(-3, 4, (count, cells)).cumsum(1),
    }[kind]()
    return _codes(random, count), figures.astype(float)
