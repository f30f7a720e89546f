"""Copies an OME-TIFF stack with tifffile: convert.py IN (plain | script | tuned)."""
import os
import sys

import tifffile

OPTIONS = {
    "plain": {},
    "script": {"compression": "zlib"},
    "tuned": {"compression": "zlib", "compressionargs": {"level": 1}, "maxworkers": os.cpu_count()},
}

stack = tifffile.imread(sys.argv[1], maxworkers=os.cpu_count())
tifffile.imwrite("out/a.ome.tif", stack, photometric="minisblack", metadata={"axes": "TYX"}, **OPTIONS[sys.argv[2]])
