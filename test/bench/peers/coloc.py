"""Pearson's r and Costes' test, 500 shuffles of 3 x 3 blocks, at each time point of in.ome.tif."""

import numpy as np
import tifffile

generator = np.random.default_rng(0)


def tiles(plane):
    """A row for each whole block, scaled so that a sum of products is r."""
    rows = np.lib.stride_tricks.sliding_window_view(plane, (3, 3))[::3, ::3].reshape(-1, 9).astype(float)
    rows -= rows.mean()
    return rows / np.linalg.norm(rows)


results = []
for a, b in tifffile.imread("in.ome.tif"):
    fixed, moved = tiles(a), tiles(b)
    shuffled = np.array([np.vdot(fixed, moved[generator.permutation(len(moved))]) for _ in range(500)])
    results.append([np.corrcoef(a.flat, b.flat)[0, 1], (shuffled < np.vdot(fixed, moved)).mean()])
np.savetxt("out/coloc.csv", results, delimiter=",", header="r,p", comments="")
