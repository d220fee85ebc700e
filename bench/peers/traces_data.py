"""Reads the traces that bench/traces.js wrote. A trace's role is its fold, from 0, or one of the two below."""
import json

import numpy as np
from sklearn.metrics import accuracy_score, f1_score

HELD_OUT, TEST = -2, -3


def load(folder, kind):
    """`kind` is `points` (longitude, latitude, altitude, milliseconds) or `words` (the network's input, not normalised)."""
    with open(f"{folder}/traces.json") as file:
        index = json.load(file)
    values = np.fromfile(f"{folder}/{kind}", np.float64 if kind == "points" else np.float32)
    traces = [own.reshape(-1, index["widths"][kind]) for own in np.split(values, np.cumsum(index["lengths"][kind])[:-1])]
    return {"traces": traces, "labels": np.array(index["labels"]), "roles": np.array(index["roles"]), "classes": index["classes"]}


def scores(data, predicted):
    actual = data["labels"][data["roles"] == TEST]
    return {"accuracy": accuracy_score(actual, predicted), "macroF1": f1_score(actual, predicted, average="macro")}
