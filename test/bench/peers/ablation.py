import glob

import numpy as np
from scipy.ndimage import median_filter


def line(path):
    with open(path) as file:
        return np.loadtxt(file.read().replace(",", ".").splitlines(), delimiter=";", skiprows=2)[:, 1:]


scan = np.stack([line(path) for path in sorted(glob.glob("section.b/*.d/*.csv"))]).transpose(2, 0, 1)
medians = median_filter(scan, (1, 5, 5))
distances = np.abs(scan - medians)
np.save("out/clean.npy", np.where(distances > 3 * 1.4826 * median_filter(distances, (1, 5, 5)), medians, scan))
