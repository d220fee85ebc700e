"""LightGBM as the peers use it: settings and the number of trees are chosen on validation rows, never on test rows."""
import itertools

import lightgbm
import numpy as np

COMMON = dict(learning_rate=0.05, feature_fraction=0.7, lambda_l2=1, num_threads=2, seed=1, verbose=-1)
MOST_TREES, PATIENCE = 3000, 50


def grid(**choices):
    return [dict(zip(choices, values)) for values in itertools.product(*choices.values())]


def rmse(actual, predicted):
    return float(np.sqrt(np.mean((np.asarray(actual) - predicted) ** 2)))


def offset(settings, rows):
    """With `from_start`, the trees correct the rows' own first guess, on the objective's scale."""
    if not settings.get("from_start"):
        return np.zeros(len(rows["x"]))
    return rows["start"] if settings["objective"] == "l2" else np.log(rows["start"])


def dataset(settings, rows):
    start = offset(settings, rows) if settings.get("from_start") else None
    return lightgbm.Dataset(rows["x"], rows["y"], init_score=start)


def parameters(settings):
    return {**COMMON, "metric": "rmse", **{key: value for key, value in settings.items() if key not in ("from_start", "most_trees")}}


def validate(settings, training, validation):
    """Grows trees until the validation RMSE stops falling. Answers with that RMSE and the number of trees."""
    booster = lightgbm.train(
        parameters(settings),
        dataset(settings, training),
        settings.get("most_trees", MOST_TREES),
        valid_sets=[dataset(settings, validation)],
        callbacks=[lightgbm.early_stopping(PATIENCE, verbose=False)],
    )
    return booster.best_score["valid_0"]["rmse"], booster.best_iteration


def choose(candidates, training, validation):
    """The best of the candidate settings, and its number of trees."""
    results = [validate(settings, training, validation) for settings in candidates]
    best = min(range(len(results)), key=lambda index: results[index][0])
    return candidates[best], results[best][1]


def fit_and_predict(settings, trees, training, test):
    booster = lightgbm.train(parameters(settings), dataset(settings, training), trees)
    raw = booster.predict(test["x"], raw_score=True) + offset(settings, test)
    return raw if settings["objective"] == "l2" else np.exp(raw)


def part(rows, mask):
    return {name: values[mask] for name, values in rows.items()}
