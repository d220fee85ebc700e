"""The sum, product, seasonal and anomaly kernels in vectorised NumPy: one pass over the earlier readings per test row."""
import json
import sys
import time

import numpy as np
import pandas as pd

folder = sys.argv[1]
stations = pd.read_csv(f"{folder}/stations.csv.gz", encoding="latin-1", skipinitialspace=True)
rows = pd.read_csv(f"{folder}/temps50k.csv.gz", skipinitialspace=True).sort_values(["date", "time"])
site = pd.Index(stations.station_number).get_indexer(rows.station_number)
day = pd.to_datetime(rows.date).to_numpy().astype("datetime64[D]").astype(float)
hour = pd.to_timedelta(rows.time).dt.total_seconds().to_numpy() / 3600
value = rows.air_temperature.to_numpy()
first = int((rows.date < "2010-01-01").sum())

started = time.perf_counter()
lat, lon = np.radians(stations.latitude.to_numpy()), np.radians(stations.longitude.to_numpy())
haversine = np.sin((lat[:, None] - lat) / 2) ** 2 + np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
distances = 2 * 6378.137 * np.arcsin(np.sqrt(haversine))


def mean(logs, values):
    weights = np.exp(logs - logs.max())
    return weights @ values / weights.sum()


predicted = {name: np.zeros(len(value)) for name in ("sum", "product", "seasonal", "anomaly")}
warm = np.searchsorted(day, day[first] - 30)
for row in range(warm, len(value)):
    n = np.searchsorted(day, day[row])
    km, days, hours = distances[site[row]][site[:n]], day[row] - day[:n], np.abs(hour[row] - hour[:n])
    hours = np.minimum(hours, 24 - hours)
    a, b, c = -((km / 100) ** 2), -((days / 4) ** 2), -((hours / 2) ** 2)
    weights = np.exp(a) + np.exp(b) + np.exp(c)
    predicted["sum"][row] = weights @ value[:n] / weights.sum()
    predicted["product"][row] = mean(a + b + c, value[:n])
    season = days % 365.25
    normal = mean(a + c - (np.minimum(season, 365.25 - season) / 18) ** 2, value[:n])
    predicted["seasonal"][row] = normal
    near = np.exp(-((km[warm:] / 500) ** 2) - (days[warm:] / 3) ** 2)
    predicted["anomaly"][row] = normal + near @ (value - predicted["seasonal"])[warm:n] / (near.sum() + 0.5)
scores = {name: round(float(np.sqrt(np.mean((values - value)[first:] ** 2))), 3) for name, values in predicted.items()}
print(json.dumps({"seconds": time.perf_counter() - started, "rmse": scores}))
