"""statsforecast's AutoETS and AutoTheta, a global LightGBM through mlforecast, and the mean of the three.

Each is fitted once, before the last ORIGINS horizons of every series, and is given the true history at each of them.
LightGBM's set-up is chosen on the stretch before that, and only the chosen one's fit counts towards its time.
Everything runs on one thread.

Usage: series-forecast.py DATA FREQUENCY SEASON HORIZON ORIGINS all|lightgbm [KNOWN...]
"""
import json
import os
import sys
import time
import warnings

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
import lightgbm
import numpy as np
import pandas as pd
from mlforecast import MLForecast
from mlforecast.lag_transforms import RollingMean, SeasonalRollingMean
from mlforecast.target_transforms import Differences, GlobalSklearnTransformer, LocalStandardScaler
from sklearn.preprocessing import FunctionTransformer
from statsforecast import StatsForecast
from statsforecast.models import AutoETS, AutoTheta, SeasonalNaive

warnings.simplefilter("ignore")
path, frequency, season, horizon, origins, wanted, *known = sys.argv[1:]
season, horizon, origins = int(season), int(horizon), int(origins)
KEYS = ["unique_id", "ds"]

given = pd.read_csv(path, parse_dates=["ds"], dtype={"unique_id": str})[[*KEYS, "y", *known]]
# The peers need every step. Those that are filled in are not scored.
data = given.set_index("ds").groupby("unique_id")[["y", *known]].apply(lambda one: one.asfreq(frequency)).reset_index()
actual = data[[*KEYS, "y"]]
data[["y", *known]] = data.groupby("unique_id")[["y", *known]].transform(lambda column: column.interpolate())


def without_test(table):
    return table[table.groupby("unique_id").cumcount(ascending=False) >= horizon * origins]


training = without_test(actual)
scale = training.groupby("unique_id").y.diff(season).abs().groupby(training.unique_id).mean().loc[lambda one: one > 0]


def score(forecasts, column):
    rows = forecasts[[*KEYS, column]].merge(actual, on=KEYS)
    errors = ((rows[column] - rows.y) / rows.unique_id.map(scale)).groupby(rows.unique_id)
    return dict(mase=errors.apply(lambda one: one.abs().mean()).mean(), rmse=((rows[column] - rows.y) ** 2).mean() ** 0.5)


def statistical(model, table):
    windows = dict(h=horizon, n_windows=origins, step_size=horizon, refit=origins == 1)
    forecasts = StatsForecast([model], frequency).cross_validation(df=table[[*KEYS, "y"]], **windows)
    return forecasts.rename(columns={repr(model): "predicted"})


BOOSTING = dict(n_estimators=500, learning_rate=0.05, num_leaves=63, colsample_bytree=0.7, n_jobs=1, verbose=-1)
ROOTS = GlobalSklearnTransformer(FunctionTransformer(np.sqrt, np.square, check_inverse=False))
SETUPS = {
    "levels": ([LocalStandardScaler()], {}),
    "changes": ([Differences([1]), LocalStandardScaler()], {}),
    "seasonal changes": ([Differences([season]), LocalStandardScaler()], {}),
    "counts": ([], dict(objective="poisson", n_estimators=200, num_leaves=15)),
    "roots": ([ROOTS], {}),
    "roots of distant lags": ([ROOTS], {}),
}


def boosted(setup, table):
    target_transforms, settings = SETUPS[setup]
    within_day = pd.tseries.frequencies.to_offset(frequency).name in ("h", "min")
    lags = [*range(1, min(max(season, 4), 24) + 1), season, 2 * season]
    transforms = {1: [RollingMean(size, min_samples=1) for size in {3, max(season, 6), 3 * max(season, 6)}]}
    if within_day:
        lags += [season * days for days in range(3, 8)]
        transforms[7 * season] = [SeasonalRollingMean(7 * season, 4, min_samples=1)]
    if season > 1:
        transforms[season] = [SeasonalRollingMean(season, 4, min_samples=1)]
    if setup == "roots of distant lags":
        # No lag lies within the horizon, so no forecast is fed back.
        lags = [horizon + lag - 1 for lag in (1, 2, 3)] + [lag for lag in lags if lag >= horizon]
        transforms = {max(lag, horizon): rolling for lag, rolling in transforms.items()} | {horizon: transforms[1]}
    calendar = ["hour", "minute", "dayofweek"] if within_day else ["dayofweek", "dayofyear"] if frequency == "D" else ["dayofyear"]
    forecaster = MLForecast(
        {"predicted": lightgbm.LGBMRegressor(**(BOOSTING | settings))},
        frequency,
        lags=sorted(set(lags)),
        lag_transforms=transforms,
        date_features=calendar,
        target_transforms=target_transforms,
    )
    return forecaster.cross_validation(table, origins, horizon, refit=False, static_features=[], dropna=False)


def validation_error(setup):
    """Where most values are zero, MASE would choose a forecast of zero, so the squared error decides."""
    lengths = data.groupby("unique_id").y.transform("size")
    scores = score(boosted(setup, without_test(data[lengths > 2 * horizon * origins + 2 * season])), "predicted")
    return scores["rmse" if (training.y == 0).mean() > 0.5 else "mase"]


setup = min(SETUPS, key=validation_error)
peers = {
    "ets": lambda table: statistical(AutoETS(season_length=season), table),
    "theta": lambda table: statistical(AutoTheta(season_length=season), table),
    "lightgbm": lambda table: boosted(setup, table),
}
peers = {name: forecast for name, forecast in peers.items() if wanted in ("all", name)}
forecasts = statistical(SeasonalNaive(season), data).set_index(KEYS)[["predicted"]].rename(columns={"predicted": "naive"})
seconds = {}
for name, forecast in peers.items():
    started = time.process_time()
    forecasts[name] = forecast(data).set_index(KEYS).predicted
    seconds[name] = time.process_time() - started
if len(peers) > 1:
    forecasts["mean"] = np.mean([forecasts[name] for name in peers], axis=0)
scores = {name: score(forecasts.reset_index(), name) for name in forecasts.columns}
print(json.dumps(dict(scores=scores, seconds=seconds, setup=setup)))
