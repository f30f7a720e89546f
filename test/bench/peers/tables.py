import sys

import pandas

cells = pandas.read_csv("cells.csv")
if sys.argv[1] == "copy":
    cells.to_csv("out/cells.csv", index=False)
else:
    cells.groupby("well", sort=False).agg(["mean", "std", "median", "min", "max", "sum"]).to_csv("out/wells.csv")
