"""Day-ahead forecasts of the course's readings: the sum and product kernels with tuned widths, and LightGBM.

Every forecast sees only readings from before its day. All choices are made on the last quarter of the training readings.
"""
import json
import sys

import lightgbm
import numpy as np
import pandas as pd
from tuning import COMMON, choose, fit_and_predict, grid, part, rmse

folder, test_from = sys.argv[1:]
stations = pd.read_csv(f"{folder}/stations.csv.gz", encoding="latin-1", skipinitialspace=True)
readings = pd.read_csv(f"{folder}/temps50k.csv.gz", skipinitialspace=True).sort_values(["date", "time"])
site = pd.Index(stations.station_number).get_indexer(readings.station_number)
day = pd.to_datetime(readings.date).to_numpy().astype("datetime64[D]").astype(int)
hour = pd.to_timedelta(readings.time).dt.total_seconds().to_numpy() / 3600
value, row = readings.air_temperature.to_numpy(), np.arange(len(readings))
first_test = int((readings.date < test_from).sum())
first_validation = np.searchsorted(day, day[3 * first_test // 4])
validation, test = slice(first_validation, first_test), slice(first_test, None)

lat, lon = np.radians(stations.latitude.to_numpy()), np.radians(stations.longitude.to_numpy())
haversine = np.sin((lat[:, None] - lat) / 2) ** 2 + np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
station_km = 2 * 6378.137 * np.arcsin(np.sqrt(haversine))


def around_the_clock(hours):
    return np.minimum(np.abs(hours), 24 - np.abs(hours))


# Each reading's 400 latest predecessors. They span months, and the date kernels below are narrower than that.
earlier = np.searchsorted(day, day)[:, None] - np.arange(1, 401)
exists, earlier = earlier >= 0, np.maximum(earlier, 0)
km = station_km[site[:, None], site[earlier]].astype(np.float32)
days = np.where(exists, day[:, None] - day[earlier], 1e4).astype(np.float32)
hours = around_the_clock(hour[:, None] - hour[earlier]).astype(np.float32)


def log_weights(rows, km_width, day_width, hour_width):
    return -((km[rows] / km_width) ** 2) - (days[rows] / day_width) ** 2 - (hours[rows] / hour_width) ** 2


def product(rows, **widths):
    logs = log_weights(rows, **widths)
    weights = np.exp(logs - logs.max(1, keepdims=True))
    return (weights * value[earlier[rows]]).sum(1) / weights.sum(1)


def running_sums(category, distances, widths):
    """Per width and reading: a kernel's weighted total and weight over all earlier days, from totals per category."""
    kernels = np.exp(-((distances / np.array(widths)[:, None, None]) ** 2))
    totals, sums = np.zeros((len(distances), 2)), np.zeros((len(widths), len(value), 2))
    for rows in np.split(row, np.flatnonzero(np.diff(day)) + 1):
        if rows[0] >= first_validation:
            sums[:, rows] = kernels[:, category[rows]] @ totals
        np.add.at(totals, category[rows], np.c_[value[rows], np.ones(len(rows))])
    return dict(zip(widths, sums))


SUM_WIDTHS = dict(km_width=[0.1, 10, 50, 200], day_width=[2, 5, 10, 20, 40], hour_width=[0.01, 0.5, 2, 6])
clock, clock_of = np.unique(hour, return_inverse=True)
by_km = running_sums(site, station_km, SUM_WIDTHS["km_width"])
by_hour = running_sums(clock_of, around_the_clock(clock[:, None] - clock), SUM_WIDTHS["hour_width"])


def kernel_sum(rows, km_width, day_width, hour_width):
    weights = np.exp(-((days[rows] / day_width) ** 2))
    sums = by_km[km_width][rows] + by_hour[hour_width][rows] + np.c_[(weights * value[earlier[rows]]).sum(1), weights.sum(1)]
    return sums[:, 0] / np.maximum(sums[:, 1], 1e-30)


def tuned(kernel, candidates):
    widths = min(candidates, key=lambda own: rmse(value[validation], kernel(validation, **own)))
    return {"rmse": rmse(value[test], kernel(test, **widths)), "settings": widths}


def table(known):
    """The place and the time; a climate model that is fitted on the first `known` readings; and its recent errors."""
    angle = 2 * np.pi * day / 365.25
    static = np.c_[lat[site], lon[site], stations.elevation.to_numpy()[site], np.cos(angle), np.sin(angle), hour]
    # A training reading's normal comes from other years, so that its error is as large as a new reading's.
    group, normal = np.where(row < known, day // 365 % 5, 5), np.zeros(len(value))
    for own in range(6):
        others = (row < known) & (group != own)
        settings = {**COMMON, "num_leaves": 15, "min_data_in_leaf": 200}
        normal[group == own] = lightgbm.train(settings, lightgbm.Dataset(static[others], value[others]), 250).predict(static[group == own])
    errors, columns = (value - normal)[earlier], [normal, days[:, 0], km[:, 0], hours[:, 0]]
    for km_width, day_width in [(50, 2), (150, 1.5), (400, 1), (400, 3), (1000, 1), (1000, 3), (100, 10), (600, 10), (30, 100), (1000, 50)]:
        weights = np.exp(log_weights(row, km_width, day_width, np.inf))
        columns += [(weights * errors).sum(1) / (weights.sum(1) + 0.3), weights.sum(1)]
    return {"x": np.c_[static, np.array(columns).T, errors[:, 0]], "y": value, "start": normal}


rows = table(first_validation)
candidates = grid(objective=["l2"], from_start=[True, False], num_leaves=[7, 31], min_data_in_leaf=[30, 200], extra_trees=[True, False])
settings, trees = choose(candidates, part(rows, slice(first_validation)), part(rows, validation))
rows = table(first_test)
predicted = fit_and_predict(settings, trees, part(rows, slice(first_test)), part(rows, test))
results = {
    "sum": tuned(kernel_sum, grid(**SUM_WIDTHS)),
    "product": tuned(product, grid(km_width=[100, 200, 300, 450, 700], day_width=[1, 1.5, 2, 3, 4, 5, 7, 10], hour_width=[2, 4, 6, 9, 14])),
    "lightgbm": {"rmse": rmse(value[test], predicted), "settings": {**settings, "trees": trees}},
}
print(json.dumps({"testRows": len(predicted), "results": results}))
