"""The rolling spillover index, against a separate fit of each window in the same run.

python tests/benchmarks/rolling.py
"""

import time
import warnings

import numpy as np
import pandas as pd
from speed import simulate

from statsmodels_mar import MatrixAR, datasets


def separately(data, window, options):
    lines = []
    for start in range(len(data) - window + 1):
        spillovers = MatrixAR(data[start : start + window]).fit(**options).connectedness()
        lines.append([spillovers.total("row"), *spillovers.directional("row")["net"]])
    return np.array(lines)


def measure(data, window, options):
    began = time.process_time()
    index = MatrixAR(data).rolling_connectedness(window, **options)
    middle = time.process_time()
    wanted = separately(data, window, options)
    return {
        "windows": len(index),
        "seconds": middle - began,
        "over separate fits": (middle - began) / (time.process_time() - middle),
        "largest gap": np.abs(index.to_numpy() - wanted).max(),
    }


def cases():
    hotels = {"log": True, "diff": 1, "seasonal": True}
    for method in ("lse", "mle", "yw"):
        yield f"simulated 7 x 4, {method}", simulate(7, 260, 0, 4)[0], 160, {"method": method}
        yield f"G7, {method}", datasets.load_pwt(), 45, {"method": method}
        yield f"hotels, {method}", datasets.load_accommodation(), 48, hotels | {"method": method}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    table = pd.DataFrame({name: measure(*case) for name, *case in cases()}).T
    print(table.to_string(float_format="{:.3g}".format))
