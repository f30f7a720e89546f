"""Blurs, thresholds, labels and measures each frame of a film with SciPy and scikit-image: nuclei.py FILM TABLE"""

import csv
import sys

import tifffile
from scipy.ndimage import gaussian_filter
from skimage.filters import threshold_otsu
from skimage.measure import label, regionprops

MEASURES = ["label", "area", "axis_major_length", "axis_minor_length", "eccentricity", "orientation",
            "perimeter_crofton", "solidity", "intensity_mean", "intensity_min", "intensity_max"]

with open(sys.argv[2], "w", newline="") as file:
    table = csv.writer(file)
    table.writerow(["t", "y", "x", "y_weighted", "x_weighted", *MEASURES])
    for t, frame in enumerate(tifffile.imread(sys.argv[1])):
        blurred = gaussian_filter(frame, 2, output="float32")
        for region in regionprops(label(blurred > threshold_otsu(blurred)), frame):
            table.writerow([t, *region.centroid, *region.centroid_weighted, *(region[name] for name in MEASURES)])
