"""Tunes LightGBM on Headrace's own features and first guess, which bench/taxi.js wrote, with the run's own split."""
import json
import sys

import numpy as np
from tuning import choose, fit_and_predict, grid, rmse


def read(name):
    y, start = (np.fromfile(f"{sys.argv[1]}/{name}.{column}", np.float64) for column in ("y", "start"))
    return {"x": np.fromfile(f"{sys.argv[1]}/{name}.x", np.float32).reshape(len(y), -1), "y": y, "start": start}


candidates = grid(objective=["poisson", "l2"], from_start=[True, False], num_leaves=[15, 63], min_data_in_leaf=[20, 200])
settings, trees = choose(candidates, read("early"), read("validation"))
test = read("test")
predicted = fit_and_predict(settings, trees, read("training"), test)
print(json.dumps({"rmse": rmse(test["y"], predicted), "testRows": len(predicted), "settings": settings, "trees": trees}))
