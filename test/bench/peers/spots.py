"""Finds the spots in each frame of a film with photutils' DAOStarFinder: spots.py FILM TABLE"""

import csv
import sys

import tifffile
from astropy.stats import sigma_clipped_stats
from photutils.detection import DAOStarFinder

COLUMNS = ["ycentroid", "xcentroid", "peak", "flux", "sharpness", "roundness1", "roundness2"]

with open(sys.argv[2], "w", newline="") as file:
    table = csv.writer(file)
    table.writerow(["t", *COLUMNS])
    for t, frame in enumerate(tifffile.imread(sys.argv[1])):
        _, level, noise = sigma_clipped_stats(frame, sigma=3)
        stars = DAOStarFinder(5 * noise, 3, exclude_border=True)(frame - level)
        table.writerows([t, *row] for row in zip(*(stars[name].tolist() for name in COLUMNS)))
