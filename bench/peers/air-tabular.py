"""Tunes a Poisson regression and LightGBM on Headrace's own features, on the last fifth of the training days."""
import json
import sys

import numpy as np
from sklearn.impute import SimpleImputer
from sklearn.linear_model import PoissonRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from tuning import choose, fit_and_predict, grid, part, rmse

with open(sys.argv[1]) as file:
    given = json.load(file)
training, test = ({name: np.array(values, float) for name, values in given[key].items()} for key in ("training", "test"))
cut = 4 * len(training["y"]) // 5
early, validation = part(training, slice(cut)), part(training, slice(cut, None))


def poisson(alpha, known, unknown):
    model = make_pipeline(SimpleImputer(), StandardScaler(), PoissonRegressor(alpha=alpha, solver="newton-cholesky"))
    return model.fit(known["x"], known["y"]).predict(unknown["x"])


alpha = min([0.01, 0.1, 0.3, 1, 3, 10, 30], key=lambda own: rmse(validation["y"], poisson(own, early, validation)))
candidates = grid(objective=["poisson", "l2"], from_start=[True, False], num_leaves=[4, 8], min_data_in_leaf=[10, 40], learning_rate=[0.02])
settings, trees = choose(candidates, early, validation)
predicted = {"poisson": poisson(alpha, training, test), "lightgbm": fit_and_predict(settings, trees, training, test)}
print(json.dumps({"rmse": {name: rmse(test["y"], values) for name, values in predicted.items()}}))
