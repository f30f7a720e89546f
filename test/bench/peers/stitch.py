"""Stitches the tiles of stitch.bench.ts, or scores the first one's planes, as a plain script would."""
import sys

import numpy as np
from scipy import fft

task, edge = sys.argv[1], int(sys.argv[2])
where = np.loadtxt("where.csv", int, delimiter=",", skiprows=1)
tiles = [np.memmap(f"tiles/{i}.raw", np.uint16, "r").reshape(-1, edge, edge) for i in range(len(where))]


def overlap(offset):
    return tuple(slice(max(d, 0), edge + min(d, 0)) for d in offset)


def stitch():
    flats = [tile.max(0) for tile in tiles]
    links, shifts = [], []
    for i in range(len(tiles)):
        for j in range(i + 1, len(tiles)):
            offset = where[j] - where[i]
            if abs(offset).max() > edge - 8 or abs(offset).min() > edge / 2:
                continue
            a, b = flats[i][overlap(offset)], flats[j][overlap(-offset)]
            power = fft.rfft2(a - a.mean()) * fft.rfft2(b - b.mean()).conj()
            peak = np.unravel_index(fft.irfft2(power / (abs(power) + 1e-9), a.shape).argmax(), a.shape)
            shifts.append([p - n if p > n // 2 else p for p, n in zip(peak, a.shape)])
            links.append(np.eye(len(tiles))[j] - np.eye(len(tiles))[i])
    moves = np.linalg.lstsq(np.array(links), np.array(shifts), rcond=None)[0]
    places = where + np.floor(moves - moves[0] + 0.5).astype(int)
    places -= places.min(0)
    ramp = np.minimum(np.arange(edge) + 1, edge - np.arange(edge)).astype(np.float32)
    weight, shape = np.outer(ramp, ramp), tuple(int(n) for n in places.max(0) + edge)
    total = np.full(shape, 1e-9, np.float32)
    for y, x in places:
        total[y : y + edge, x : x + edge] += weight
    mosaic = np.lib.format.open_memmap("out/mosaic.npy", "w+", np.uint16, (len(tiles[0]), *shape))
    for z in range(len(mosaic)):
        plane = np.zeros(shape, np.float32)
        for tile, (y, x) in zip(tiles, places):
            plane[y : y + edge, x : x + edge] += tile[z] * weight
        mosaic[z] = np.rint(plane / total)


def focus():
    kept = 2 * np.add.outer(np.arange(edge), np.arange(edge)) < edge
    scores = []
    for plane in tiles[0]:
        sizes = abs(fft.dctn(plane.astype(np.float32), norm="ortho")[kept])
        shares = sizes[sizes > 0] / np.linalg.norm(sizes)
        scores.append(-8 / edge**2 * (shares * np.log2(shares)).sum())
    np.savetxt("out/scores.csv", scores)


{"stitch": stitch, "focus": focus}[task]()
