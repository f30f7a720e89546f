"""Flat-field, align and bin in.ome.tif into out/. Usage: preprocess.py script|tuned."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import tifffile

frames = tifffile.imread("in.ome.tif")
height, width = frames.shape[1:]
fy, fx = np.fft.fftfreq(height), np.fft.rfftfreq(width)
passed = (1 - ((fy[:, None] * height) ** 2 + (fx * width) ** 2) / 8**2).clip(0)
shading = np.fft.irfft2(np.fft.rfft2(frames.mean(axis=0)) * passed, (height, width))
shading /= shading.max()


def script():
    """What a scientist would write, with SciPy and scikit-image."""
    from scipy.ndimage import shift
    from skimage.measure import block_reduce
    from skimage.registration import phase_cross_correlation

    flat = (frames / shading).round().astype(np.uint16)
    steps = [phase_cross_correlation(a, b, upsample_factor=10, normalization=None)[0] for a, b in zip(flat, flat[1:])]
    shifts = np.cumsum([[0, 0]] + steps, axis=0)
    return [block_reduce(shift(frame, by, order=1), 2, np.mean) for frame, by in zip(flat, shifts)]


def tuned():
    """The same in float32, with OpenCV, on every core."""
    import cv2
    from scipy.fft import irfft2, rfft2

    inverse = np.float32(1 / shading)
    fine = np.linspace(-0.7, 0.7, 15)
    twice = np.where((fx > 0) & (fx < 0.5), 2, 1)

    def compare(a, b):
        cross = a * np.conj(b)
        cross[0, 0] = 0
        y, x = np.unravel_index(np.argmax(irfft2(cross, (height, width))), (height, width))
        ys, xs = fy[y] * height + fine, np.fft.fftfreq(width)[x] * width + fine
        left = np.complex64(np.exp(2j * np.pi * ys[:, None] * fy))
        right = np.complex64(np.exp(2j * np.pi * fx[:, None] * xs) * twice[:, None])
        i, j = np.unravel_index(np.argmax((left @ cross @ right).real), (15, 15))
        return ys[i], xs[j]

    def move(frame, by):
        moved = cv2.warpAffine(frame * inverse, np.array([[1, 0, by[1]], [0, 1, by[0]]]), (width, height))
        return cv2.resize(moved, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)

    with ThreadPoolExecutor(os.cpu_count()) as threads:
        spectra = list(threads.map(lambda frame: rfft2(frame * inverse), frames))
        shifts = np.cumsum([(0.0, 0.0), *threads.map(compare, spectra, spectra[1:])], axis=0)
        return list(threads.map(move, frames, shifts))


binned = {"script": script, "tuned": tuned}[sys.argv[1]]()
tifffile.imwrite("out/result.ome.tif", np.round(binned).astype(np.uint16), photometric="minisblack")
