"""The rolling spillover index, against a separate fit of each window in the same run.

python tests/benchmarks/rolling.py [more.csv ...]

Each CSV is a wide frame of stationary series, as ``to_frame().to_csv()`` writes it.
"""

import sys
import time
import warnings
from pathlib import Path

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
    seconds = []
    for _ in range(5):
        began = time.process_time()
        index = MatrixAR(data).rolling_connectedness(window, **options)
        middle = time.process_time()
        wanted = separately(data, window, options)
        seconds.append([middle - began, time.process_time() - middle])
    whole, apart = np.min(seconds, axis=0)
    return {
        "windows": len(index),
        "seconds": whole,
        "over separate fits": whole / apart,
        "largest gap": np.abs(index.to_numpy() - wanted).max(),
    }


def cases(files):
    hotels = {"log": True, "diff": 1, "seasonal": True}
    panels = {
        "simulated 7 x 4": (simulate(7, 260, 0, 4)[0], 160, {}),
        "G7": (datasets.load_pwt(), 45, {}),
        "hotels": (datasets.load_accommodation(), 48, hotels),
    }
    for file in files:
        data = MatrixAR(pd.read_csv(file, header=[0, 1], index_col=0)).to_frame()
        panels[Path(file).stem] = data, 2 * len(data) // 3, {}
    for more in ({"method": "lse"}, {"method": "yw"}, {"method": "mle"}, {"maxlags": 2}):
        for name, (data, window, options) in panels.items():
            yield f"{name}, {more}", data, window, options | more


if __name__ == "__main__":
    warnings.showwarning = lambda *_: None
    table = pd.DataFrame({name: measure(*case) for name, *case in cases(sys.argv[1:])}).T
    print(table.to_string(float_format="{:.3g}".format))
