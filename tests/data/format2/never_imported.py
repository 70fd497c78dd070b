"""The noise of the store of format 2. Only its build may import this."""


def draw(n, p, rng):
    return rng.standard_normal((n, p)) * rng.uniform(1, 4, (n, 1))
