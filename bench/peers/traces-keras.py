"""Trains the default network on each fold's phrases in turn, with both cores, and prints the seconds."""
import json
import os
import sys
import time

os.environ["TF_CPP_MIN_LOG_LEVEL"] = "3"
import keras
import numpy as np

folder, batch = sys.argv[1], int(sys.argv[2])
folds = json.load(open(f"{folder}/folds.json"))


def rows(name, shape, classes):
    x = np.fromfile(f"{folder}/{name}.x", np.float32).reshape(-1, *shape)
    return x, np.fromfile(f"{folder}/{name}.y", np.float32).reshape(-1, classes)


started = time.perf_counter()
for index, fold in enumerate(folds):
    shape, classes = fold["shape"], fold["classes"]
    flow = start = keras.Input(shape)
    for filters, width, stride in fold["convolutions"]:
        flow = keras.layers.Conv1D(filters, width, stride, "same", activation="relu")(flow)
    flow = keras.layers.Concatenate()([keras.layers.GlobalAveragePooling1D()(flow), keras.layers.GlobalMaxPooling1D()(flow)])
    flow = keras.layers.Dense(64, activation="relu")(keras.layers.Dropout(0.2)(flow))
    model = keras.Model(start, keras.layers.Dense(classes, activation="softmax")(flow))
    model.compile(keras.optimizers.AdamW(0.003, 0.5), "categorical_crossentropy", metrics=["accuracy"])
    model.fit(
        *rows(f"{index}-training", shape, classes),
        validation_data=rows(f"{index}-validation", shape, classes),
        validation_batch_size=128,
        batch_size=batch,
        epochs=fold["epochs"],
        verbose=0,
    )
print(json.dumps({"seconds": time.perf_counter() - started, "parameters": model.count_params()}))
