"""LightGBM behind FastAPI and uvicorn, tuned as a production service would be.

It has uvloop and httptools, no access log, and an async handler, which saves the thread pool. It checks the body with pydantic,
and hands LightGBM a NumPy array, not a data frame. Five-fold cross-validation chooses the number of trees.

Usage: serve-fastapi.py TRAINING TARGET PORT
"""
import json
import sys

import lightgbm
import numpy as np
import pandas as pd
import uvicorn
from fastapi import FastAPI, Response
from pydantic import create_model
from tuning import MOST_TREES, PATIENCE

training_path, target, port = sys.argv[1:]
table = pd.read_csv(training_path)
x, y = table.drop(columns=target), table[target]
codes = {name: {text: code for code, text in enumerate(x[name].unique())} for name in x if not pd.api.types.is_numeric_dtype(x[name])}
names = list(x.columns)
matrix = x.assign(**{name: x[name].map(known) for name, known in codes.items()}).to_numpy(dtype=float)

settings = dict(objective="l2", learning_rate=0.05, num_threads=1, seed=1, verbose=-1)
examples = lambda: lightgbm.Dataset(matrix, y, categorical_feature=[names.index(name) for name in codes])
history = lightgbm.cv(settings, examples(), MOST_TREES, stratified=False, callbacks=[lightgbm.early_stopping(PATIENCE, verbose=False)])
booster = lightgbm.train(settings, examples(), len(next(iter(history.values()))))

Row = create_model("Row", **{name: ((str if name in codes else float) | None, ...) for name in names})
Body = create_model("Body", instances=(list[Row], ...))
app = FastAPI()


@app.post("/v1/models/plain:predict")
async def predict(body: Body):
    rows = [[codes[name].get(value) if name in codes else value for name, value in row.__dict__.items()] for row in body.instances]
    predicted = booster.predict(np.array(rows, dtype=float), num_threads=1)
    answer = {"predictions": [{"predicted": value} for value in predicted.tolist()], "model": {"name": "plain", "version": 1}}
    return Response(json.dumps(answer), media_type="application/json")


@app.get("/healthz")
async def health():
    return {"trees": booster.num_trees()}


uvicorn.run(app, host="127.0.0.1", port=int(port), loop="uvloop", http="httptools", access_log=False, log_level="warning", timeout_keep_alive=65)
