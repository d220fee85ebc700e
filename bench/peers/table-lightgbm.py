"""LightGBM on a plain table: text columns are categories, and five-fold cross-validation chooses the number of trees.

It runs on one thread, so that its processor time holds no waiting for other threads.

Usage: table-lightgbm.py TRAINING TEST TARGET numbers|classes [IGNORED...]
"""
import json
import sys
import time

import lightgbm
import numpy as np
import pandas as pd
from tuning import MOST_TREES, PATIENCE, rmse

training_path, test_path, target, task, *ignored = sys.argv[1:]
training, test = pd.read_csv(training_path), pd.read_csv(test_path)
table = pd.concat([training, test], ignore_index=True).drop(columns=ignored)
x, y = table.drop(columns=target), table[target]
for name in x.columns:
    if not pd.api.types.is_numeric_dtype(x[name]):
        x[name] = x[name].astype("category")
x.columns = [f"column{at}" for at in range(x.shape[1])]

settings = dict(objective="l2", learning_rate=0.05, num_threads=1, seed=1, verbose=-1)
if task == "classes":
    y, classes = pd.factorize(y, sort=True)
    settings.update(dict(objective="binary") if len(classes) == 2 else dict(objective="multiclass", num_class=len(classes)))
y, known = np.asarray(y), len(training)

started = time.process_time()
stopping = lightgbm.early_stopping(PATIENCE, verbose=False)
history = lightgbm.cv(settings, lightgbm.Dataset(x[:known], y[:known]), MOST_TREES, stratified=task == "classes", callbacks=[stopping])
trees = len(next(iter(history.values())))
booster = lightgbm.train(settings, lightgbm.Dataset(x[:known], y[:known]), trees)
processor = time.process_time() - started

predicted, actual = booster.predict(x[known:]), y[known:]
if task == "numbers":
    error = rmse(actual, predicted)
else:
    probabilities = predicted if predicted.ndim == 2 else np.column_stack([1 - predicted, predicted])
    error = float(-np.log(np.maximum(1e-15, probabilities[np.arange(len(actual)), actual])).mean())
print(json.dumps(dict(error=error, trees=trees, processor=processor)))
