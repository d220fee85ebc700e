"""Times LightGBM or scikit-learn on the rows that bench/taxi.js wrote, with the same settings, on one thread."""
import json
import sys
import time

import lightgbm
import numpy as np
from sklearn.ensemble import RandomForestRegressor

model, folder, number = sys.argv[1], sys.argv[2], int(sys.argv[3])
y = np.fromfile(f"{folder}/y", np.float64)
x = np.fromfile(f"{folder}/x", np.float32).reshape(len(y), -1)

started = time.perf_counter()
if model == "boosting":
    settings = dict(objective="poisson", num_leaves=31, min_data_in_leaf=20, learning_rate=0.05, lambda_l2=1)
    lightgbm.train(dict(settings, max_bin=number - 1, num_threads=1, verbose=-1), lightgbm.Dataset(x, y), 200)
else:
    for rows, target in zip(np.split(x, number), np.split(y, number)):
        RandomForestRegressor(10, max_depth=10, min_samples_leaf=8, max_features=0.4, random_state=1).fit(rows, target)
print(json.dumps({"seconds": time.perf_counter() - started}))
