"""LightGBM on statistics of each trace's speed, acceleration, jerk and heading. Like the network, it never sees a place.

Settings and the number of trees are chosen on Headrace's own folds, which keep users apart.
"""
import json
import sys
import time

import lightgbm
import numpy as np
from traces_data import TEST, load, scores
from tuning import COMMON, MOST_TREES, PATIENCE, grid

PERCENTILES = [5, 25, 50, 75, 85, 95]


def statistics(points):
    lon, lat, _, milliseconds = points.T
    east, north = np.diff(lon) * 111_320 * np.cos(np.radians(lat[1:])), np.diff(lat) * 110_574
    seconds, metres = np.maximum(np.diff(milliseconds) / 1000, 0.5), np.hypot(east, north)
    speed = metres / seconds
    acceleration = np.diff(speed) / seconds[1:]
    jerk = np.diff(acceleration) / seconds[2:]
    turn = np.abs((np.diff(np.arctan2(east, north)) + np.pi) % (2 * np.pi) - np.pi)
    smooth = np.convolve(metres, np.ones(5), "same") / np.convolve(seconds, np.ones(5), "same")
    length, duration, stopped = metres.sum() + 1, seconds.sum(), speed < 0.6
    row = [length, duration, length / duration, np.hypot(east.sum(), north.sum()) / length, seconds[stopped].sum() / duration]
    # The rates of stops, of heading changes and of speed changes, after Zheng et al. (2008).
    changes = [np.diff(stopped.astype(int)) == 1, turn > np.radians(19), np.abs(np.diff(speed)) > 0.26 * speed[:-1]]
    row += [change.sum() / length for change in changes]
    for series in (speed, smooth, np.abs(acceleration), np.abs(jerk), turn, turn / seconds[1:], seconds):
        row += [series.mean(), series.std(), series.max(), *np.percentile(series, PERCENTILES)]
    return row


data = load(sys.argv[1], "points")
started = time.perf_counter()
x, y, roles = np.array([statistics(points) for points in data["traces"]]), data["labels"], data["roles"]
known = roles != TEST
folds = [(np.flatnonzero(roles[known] != fold), np.flatnonzero(roles[known] == fold)) for fold in range(roles.max() + 1)]

trials = []
for choice in grid(num_leaves=[7, 31], min_data_in_leaf=[10, 40], extra_trees=[False, True]):
    settings = {**COMMON, **choice, "objective": "multiclass", "num_class": data["classes"], "feature_fraction": 0.3, "max_bin": 63}
    stopping = lightgbm.early_stopping(PATIENCE, verbose=False)
    history = lightgbm.cv(settings, lightgbm.Dataset(x[known], y[known]), MOST_TREES, folds=folds, callbacks=[stopping])
    losses = history["valid multi_logloss-mean"]
    trials.append((losses[-1], len(losses), choice, settings))
_, trees, choice, settings = min(trials, key=lambda trial: trial[0])
predicted = lightgbm.train(settings, lightgbm.Dataset(x[known], y[known]), trees).predict(x[~known]).argmax(1)
print(json.dumps({**scores(data, predicted), "settings": choice, "trees": trees, "seconds": time.perf_counter() - started}))
