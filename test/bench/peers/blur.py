"""Blur each plane of in.ome.tif with sigma 2 into out/, as uint16. Usage: blur.py script|tuned."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import tifffile

frames = tifffile.imread("in.ome.tif")


def script():
    """What a scientist would write, with SciPy."""
    from scipy.ndimage import gaussian_filter

    for frame in frames:
        frame[...] = gaussian_filter(frame.astype(np.float32), 2).round()


def tuned():
    """OpenCV on every core, in place."""
    import cv2

    taps = cv2.getGaussianKernel(17, 2, cv2.CV_32F)

    def smooth(frame):
        floats = cv2.sepFilter2D(frame, cv2.CV_32F, taps, taps, borderType=cv2.BORDER_REFLECT)
        np.rint(floats, out=frame, casting="unsafe")

    with ThreadPoolExecutor(os.cpu_count()) as threads:
        list(threads.map(smooth, frames))


{"script": script, "tuned": tuned}[sys.argv[1]]()
tifffile.imwrite("out/blurred.ome.tif", frames, photometric="minisblack", metadata={"axes": "TYX"})
