"""Writes peer_figures.json, from PyPI's screenot, optht, dyson-equalizer and statsmodels.

usage, from the checkout's root: python tests/data/peer_figures.py > tests/data/peer_figures.json
"""

import json

import numpy as np

NOISES = (None, 0.6, 0.7, 0.8, 1.0, 1.5, 2.5)


def matrices():
    """Four components in uneven noise, tall and wide."""
    rng = np.random.RandomState(0)
    for n, p in ((120, 40), (50, 200)):
        noise = rng.randn(n, p) * rng.uniform(0.7, 1.4, p) * rng.uniform(0.7, 1.4, (n, 1))
        yield f"{n}x{p}", (rng.randn(n, 4) * [1.2, 0.7, 0.4, 0.25]) @ rng.randn(4, p) + noise


if __name__ == "__main__":
    from dyson_equalizer.dyson_equalizer import DysonEqualizer
    from optht import optht
    from scipy.linalg import helmert
    from screenot.ScreeNOT import adaptiveHardThresholding
    from statsmodels.multivariate.pca import PCA

    figures = {}
    for name, data in matrices():
        centred = helmert(len(data)) @ data  # The n − 1 rows that centring leaves.
        _, threshold, rank = adaptiveHardThresholding(centred, 10)
        sizes, ratio = np.linalg.svd(centred)[1], min(centred.shape) / max(centred.shape)
        ic = PCA(data, ncomp=9).ic[:9]
        dyson = DysonEqualizer(data).compute()
        figures[name] = {
            "screenot": [int(rank), float(threshold)],
            # With known noise, optht takes the root of the smaller dimension, and the paper that of
            # the larger.
            "optht": [int(optht(centred, sizes, s and s / ratio**0.5)) for s in NOISES],
            "bai_ng": (ic - ic[0]).T.tolist(),
            "dyson": [int(dyson.r_hat), *np.linalg.svd(dyson.Y_hat)[1][:6].tolist()],
        }
    print(json.dumps(figures))
