"""Headrace's default network in Keras: the same words, folds, augmentation, optimiser, stopping rule and choice of model.

Each fold trains in a process with one thread, two at a time, as Headrace's do. That is faster than two threads on one fold.
"""
import json
import multiprocessing
import os
import sys
import time

import numpy as np
from traces_data import HELD_OUT, TEST, load, scores

os.environ.update(TF_CPP_MIN_LOG_LEVEL="3", TF_NUM_INTRAOP_THREADS="1", TF_NUM_INTEROP_THREADS="1", OMP_NUM_THREADS="1")
FOLDER = sys.argv[1]
LENGTH, BATCH, EPOCHS, PATIENCE, PHRASES_A_TRACE, CROP = 400, 64, 36, 20, 2, 0.3


def build(keras, ops, classes):
    flow = start = keras.Input((LENGTH, ops))
    for filters, width, stride in [(32, 5, 2), (48, 5, 2), (64, 5, 2), (64, 5, 2), (64, 3, 1)]:
        flow = keras.layers.Conv1D(filters, width, stride, "same", activation="relu", kernel_initializer="he_uniform")(flow)
    flow = keras.layers.Concatenate()([keras.layers.GlobalAveragePooling1D()(flow), keras.layers.GlobalMaxPooling1D()(flow)])
    flow = keras.layers.Dense(64, activation="relu")(keras.layers.Dropout(0.2)(flow))
    return keras.Model(start, keras.layers.Dense(classes, activation="softmax")(flow))


def padded(phrases):
    batch = np.zeros((len(phrases), LENGTH, phrases[0].shape[1]), np.float32)
    for row, phrase in zip(batch, phrases):
        row[LENGTH - len(phrase) :] = phrase
    return batch


def augmented(words, random):
    """A phrase from anywhere in the trace, sometimes cut short."""
    kept = min(len(words), LENGTH)
    if random.random() < CROP:
        kept = int(np.ceil(kept * random.uniform(0.25, 1)))
    first = random.integers(len(words) - kept + 1)
    return words[first : first + kept]


def train(fold):
    import keras
    import tensorflow as tf

    keras.utils.set_random_seed(fold)
    random, data = np.random.default_rng(fold), load(FOLDER, "words")
    labels, roles = data["labels"], data["roles"]
    training = np.flatnonzero((roles >= 0) & (roles != fold))
    pooled = np.concatenate([data["traces"][trace] for trace in training])
    centre, spread = np.nanmean(pooled, 0), np.nanstd(pooled, 0)
    words = [np.nan_to_num(np.clip((own - centre) / spread, -5, 5)) for own in data["traces"]]
    drawn = np.repeat(training, [min(PHRASES_A_TRACE, -(-len(words[trace]) // LENGTH)) for trace in training])

    model = build(keras, pooled.shape[1], data["classes"])
    rate = keras.optimizers.schedules.CosineDecay(0.003, EPOCHS * -(-len(drawn) // BATCH))
    optimizer = keras.optimizers.AdamW(rate, weight_decay=0.5)
    optimizer.build(model.trainable_variables)
    phrases_in = tf.TensorSpec((None, LENGTH, pooled.shape[1]))
    forward = tf.function(model, input_signature=[phrases_in])

    @tf.function(input_signature=[phrases_in, tf.TensorSpec((None,), tf.int64)])
    def descend(x, y):
        with tf.GradientTape() as tape:
            loss = tf.reduce_mean(keras.losses.sparse_categorical_crossentropy(y, model(x, training=True)))
        optimizer.apply(tape.gradient(loss, model.trainable_variables), model.trainable_variables)

    def classify(role, most=None):
        """Per trace: the mean over its first `most` phrases, each weighed by its length."""
        traces = np.flatnonzero(roles == role)
        cut = [(row, words[trace][at : at + LENGTH]) for row, trace in enumerate(traces) for at in range(0, len(words[trace]), LENGTH)[:most]]
        sums = np.zeros((len(traces), data["classes"]))
        for at in range(0, len(cut), 128):
            rows, phrases = zip(*cut[at : at + 128])
            np.add.at(sums, list(rows), forward(padded(phrases)).numpy() * [[len(phrase)] for phrase in phrases])
        return sums / sums.sum(1, keepdims=True)

    best = {"accuracy": -1}
    for epoch in range(EPOCHS):
        for batch in np.split(random.permutation(drawn), range(BATCH, len(drawn), BATCH)):
            descend(padded([augmented(words[trace], random) for trace in batch]), labels[batch])
        accuracy = np.mean(classify(fold, PHRASES_A_TRACE).argmax(1) == labels[roles == fold])
        if accuracy > best["accuracy"]:
            best = {"accuracy": accuracy, "epoch": epoch, "weights": model.get_weights()}
        elif epoch - best["epoch"] >= PATIENCE:
            break
    model.set_weights(best["weights"])
    result = {"accuracy": best["accuracy"], "heldOut": classify(HELD_OUT), "ended": time.time()}
    return {**result, "test": classify(TEST), "parameters": model.count_params(), "epochs": epoch + 1}


if __name__ == "__main__":
    data = load(FOLDER, "words")
    started = time.time()
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        folds = pool.map(train, range(data["roles"].max() + 1), chunksize=1)

    def held_out_loss(members):
        labels = data["labels"][data["roles"] == HELD_OUT]
        return -np.log(1e-6 + np.mean([fold["heldOut"] for fold in members], 0)[np.arange(len(labels)), labels]).mean()

    kept = min(folds, [max(folds, key=lambda fold: fold["accuracy"])], key=held_out_loss)
    result = scores(data, np.mean([fold["test"] for fold in kept], 0).argmax(1))
    seconds = max(fold["ended"] for fold in folds) - started
    print(json.dumps({**result, "seconds": seconds, "parameters": folds[0]["parameters"], "epochs": [fold["epochs"] for fold in folds]}))
