"""Look-ups in the table set standard 1.0, over all its sizes and beyond them.

    python tests/releases/first_tables.py > tests/releases/tables-1.0.json

Run it with release 0.1, whose own tables these are.
"""

import json
import warnings

import dimtables as dt

SIZES = (2, 3, 11, 15, 47, 60, 99, 160, 161, 900)


def answers(statistic):
    found = {}
    for size in SIZES:
        shapes = [(size + 1 + excess, size) for excess in (0, 1, 4, 9 * size, 10**11)]
        for n, p in (*shapes, (size + 1, size + 3), (size + 1, 30 * size)):
            if statistic == "reduced" and n <= p + 1:
                continue
            if statistic == "loading":
                null, direct = dt.null_loadings(n, p), dt.loading_threshold(n, p)
            else:
                null = dt.null_eigenvalues(n, p, matrix=statistic)
                direct = dt.eigenvalue_threshold(n, p, matrix=statistic)
            rows = direct, null.threshold(0.7), null.stderr(0.01), null.mean
            orders = 0, size // 8, size - 1
            found[f"{n} {p}"] = [float(f"{row[k]:.11g}") for row in rows for k in orders]
    return found


STATISTICS = ("correlation", "covariance", "reduced", "loading")

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(
        "{\n" + ",\n".join(f'"{name}": {json.dumps(answers(name))}' for name in STATISTICS) + "\n}"
    )
