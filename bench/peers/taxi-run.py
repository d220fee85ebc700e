"""The Uber job as one script: DuckDB counts, scikit-learn fits each district, and LightGBM fits them all.

Its third argument lists the choices for LightGBM, among which it searches on the last fifth of the training hours. The timed
run gets one choice, and so only finds the number of trees there, as Headrace does. It makes no intervals, no
day-ahead model and no report, and validates only LightGBM, so it does less than the run that it is compared with.
"""
import json
import sys
from concurrent.futures import ThreadPoolExecutor

import duckdb
import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import Ridge
from threadpoolctl import threadpool_limits
from tuning import choose, fit_and_predict, grid as combinations, rmse

trips, out, choices = sys.argv[1:]
counts = duckdb.execute(
    """SELECT date_trunc('hour', time) AS hour, round(lat * 100)::INT * 100000 + round(lon * 100)::INT AS cell, count(*) AS n
       FROM read_csv(?, header = true, auto_detect = false, timestampformat = '%m/%d/%Y %H:%M:%S',
                     columns = {time: 'TIMESTAMP', lat: 'DECIMAL(8, 4)', lon: 'DECIMAL(8, 4)', base: 'VARCHAR'})
       WHERE lat BETWEEN 40 AND 50 AND lon BETWEEN -80 AND -70 GROUP BY ALL""",
    [f"{trips}/*.gz"],
).df()
grid = counts.pivot(index="hour", columns="cell", values="n").fillna(0)
hours = grid.index
test = hours >= "2014-06-01"
train = ~test & (np.arange(len(hours)) >= 168)
own = grid.loc[:, grid[~test].mean() >= 1]
steps = [north * 100000 + east for north in (-1, 0, 1) for east in (-1, 0, 1) if north or east]
near = sum(grid.reindex(columns=own.columns + step, fill_value=0).set_axis(own.columns, axis=1) for step in steps)


def everywhere(values):
    return pd.DataFrame(np.repeat(np.asarray(values, float)[:, None], own.shape[1], 1), hours, own.columns)


def profile(frame):
    slots = np.arange(len(hours))
    return (frame.groupby(slots % 168).cumsum() - frame).div(slots // 168, axis=0)


city = everywhere(grid.sum(axis=1))
profiles = [profile(frame) for frame in (own, near, city)]
columns = [everywhere(part) for part in (hours.hour, hours.day_of_week, hours.day_of_year, hours.normalize() == "2014-05-26")]
columns += [frame.rolling(width).sum().shift() for frame in (own, near, city) for width in (1, 4)] + [profiles[0]]
basic = len(columns)
columns += [own.shift(lag) for lag in (2, 3, 4, 5, 6, 12, 23, 24, 25, 48, 167, 168)] + profiles[1:]
for frame, usual in zip((own, near, city), profiles):
    columns += [((frame.rolling(width).sum() + 1) / (usual.rolling(width).sum() + 1)).shift() for width in (1, 4, 24)]
x = np.stack([column.to_numpy(np.float32) for column in columns], -1).swapaxes(0, 1)
y = own.to_numpy().T

one_hot = np.hstack([np.eye(24)[hours.hour], np.eye(7)[hours.day_of_week]])


def fit_district(rows, target):
    wide = np.hstack([one_hot, rows[:, 2:]])
    forest = RandomForestRegressor(10, max_depth=10, min_samples_leaf=8, max_features=0.4, random_state=1)
    return Ridge().fit(wide[train], target[train]).predict(wide[test]), forest.fit(rows[train], target[train]).predict(rows[test])


with threadpool_limits(1), ThreadPoolExecutor(2) as pool:
    linear, forest = zip(*pool.map(fit_district, x[:, :, :basic], y))
predicted = {"baseline": own.shift(168).to_numpy().T[:, test], "linear": linear, "forest": forest}

start = profiles[0].to_numpy().T + 0.1


def pooled(mask):
    return {"x": x[:, mask].reshape(-1, len(columns)), "y": y[:, mask].ravel(), "start": start[:, mask].ravel()}


validation = train & (hours >= hours[~test][int(0.8 * (~test).sum())].normalize())
settings, trees = choose(combinations(**json.loads(choices)), pooled(train & ~validation), pooled(validation))
predicted["boosting"] = fit_and_predict(settings, trees, pooled(train), pooled(test))

index = pd.MultiIndex.from_product([own.columns, hours[test]])
table = pd.DataFrame({name: np.ravel(values) for name, values in {"actual": y[:, test], **predicted}.items()}, index)
table.to_csv(f"{out}/predictions.csv")
scores = {name: rmse(table.actual, table[name]) for name in predicted}
print(json.dumps({"rmse": scores, "testRows": len(table), "settings": settings, "trees": trees}))
