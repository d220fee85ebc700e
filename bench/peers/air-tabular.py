"""Tunes a Poisson regression and LightGBM on Headrace's own features. Like Headrace, it validates on four blocks of the training days."""
import json
import sys

import numpy as np
from sklearn.impute import SimpleImputer
from sklearn.linear_model import PoissonRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from tuning import fit_and_predict, grid, part, rmse, validate

with open(sys.argv[1]) as file:
    given = json.load(file)
training, test = ({name: np.array(values, float) for name, values in given[key].items()} for key in ("training", "test"))
block = np.arange(len(training["y"])) * 4 // len(training["y"])
folds = [(part(training, block != own), part(training, block == own)) for own in range(4)]


def poisson(known, unknown, alpha, from_start, columns):
    """scikit-learn takes no offset. Fitting the ratio to the first guess, weighed by that guess, is the same."""
    start, next_start = (rows["start"] if from_start else np.ones(len(rows["y"])) for rows in (known, unknown))
    model = make_pipeline(SimpleImputer(), StandardScaler(), PoissonRegressor(alpha=alpha, solver="newton-cholesky"))
    model.fit(known["x"][:, columns], known["y"] / start, poissonregressor__sample_weight=start)
    return next_start * model.predict(unknown["x"][:, columns])


def best_poisson():
    # The last two columns are levels in µg/m³, and the others are in logs.
    candidates = grid(alpha=[0.001, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30], from_start=[True, False], columns=[slice(None), slice(-2)])
    settings = min(candidates, key=lambda own: rmse(training["y"], np.concatenate([poisson(*fold, **own) for fold in folds])))
    return poisson(training, test, **settings)


def best_lightgbm():
    trials = []
    for settings in grid(objective=["poisson", "l2"], from_start=[True, False], num_leaves=[4, 8], min_data_in_leaf=[10, 40], extra_trees=[True, False], learning_rate=[0.03]):
        errors, trees = np.transpose([validate(settings, *fold) for fold in folds])
        trials.append((np.mean(errors**2), round(trees.mean()), settings))
    _, trees, settings = min(trials, key=lambda trial: trial[0])
    return fit_and_predict(settings, trees, training, test)


print(json.dumps({"rmse": {"poisson": rmse(test["y"], best_poisson()), "lightgbm": rmse(test["y"], best_lightgbm())}}))
