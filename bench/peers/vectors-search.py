"""Builds faiss's indexes, or reads them from the folder, and searches each on one thread over a range of settings.

All queries go in one call, which is faiss's fastest way.
"""
import json
import os
import sys
import time

import faiss
import numpy as np

folder, task, names = sys.argv[1], sys.argv[2], sys.argv[3:]
data, train, queries = (np.ascontiguousarray(np.load(f"{folder}/{name}.npy")) for name in ("data", "train", "queries"))
PROBES = (2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384)
FACTORS = (2, 4, 8, 16, 32)
EFFORTS = (10, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768)


def timed(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def build(name):
    index = faiss.index_factory(data.shape[1], name)
    if name.startswith("HNSW"):
        index.hnsw.efConstruction = 200
    seconds, _ = timed(lambda: (index.train(train), index.add(data)))
    faiss.write_index(index, f"{folder}/{name}.faiss")
    return seconds


def true_nearest():
    """The ten nearest in double precision, from a hundred that single precision finds."""
    rows = faiss.knn(queries, data, 100)[1]
    distances = np.array([((data[own] - query.astype(float)) ** 2).sum(axis=1) for own, query in zip(rows, queries)])
    return np.take_along_axis(rows, distances.argsort(axis=1, kind="stable")[:, :10], axis=1)


def sweep(name, truth):
    index = faiss.read_index(f"{folder}/{name}.faiss")

    def measure(settings):
        faiss.ParameterSpace().set_index_parameters(index, settings)
        seconds, (_, found) = timed(lambda: index.search(queries, 10))
        recall = float((found[:, :, None] == truth[:, None, :]).any(axis=1).mean())
        return {"settings": settings, "recall": recall, "perSecond": len(queries) / seconds}

    ladders = [[f"nprobe={probes},k_factor_rf={factor}" for probes in PROBES] for factor in FACTORS]
    points = []
    for ladder in [[f"efSearch={effort}" for effort in EFFORTS]] if name.startswith("HNSW") else ladders:
        before = 0
        for settings in ladder:
            points.append(measure(settings))
            recall = points[-1]["recall"]
            if recall >= 0.98 or recall - before < 0.003:
                break
            before = recall
    # The best of three timings counts. Settings that another clearly beats are not timed again.
    for point in points:
        rivals = [other["perSecond"] for other in points if other["recall"] >= point["recall"]]
        if max(rivals) < 1.15 * point["perSecond"]:
            point["perSecond"] = max(point["perSecond"], *(measure(point["settings"])["perSecond"] for _ in range(2)))
    return points


faiss.omp_set_num_threads(2 if task == "build" else 1)
if task == "build":
    if not os.path.exists(f"{folder}/truth.npy"):
        np.save(f"{folder}/truth.npy", true_nearest())
    print(json.dumps({"seconds": {name: build(name) for name in names if not os.path.exists(f"{folder}/{name}.faiss")}}))
else:
    truth = np.load(f"{folder}/truth.npy")
    indexes = {name: sweep(name, truth) for name in names}
    with open(f"{folder}/queries.json", "w") as file:
        json.dump(queries.tolist(), file)
    print(json.dumps({"truth": truth.tolist(), "indexes": indexes}))
