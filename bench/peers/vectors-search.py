"""Builds faiss's fast-scan IVF index and its HNSW graph, and searches each on one thread over a range of settings."""
import json
import sys
import time

import faiss
import numpy as np

data, train, queries = (np.load(f"{sys.argv[1]}/{name}.npy") for name in ("data", "train", "queries"))
truth = faiss.knn(queries, data, 10)[1]
INDEXES = {
    "IVF1024,PQ25x4fsr,RFlat": [f"nprobe={n},k_factor_rf={k}" for n in (8, 12, 16, 24, 32, 48, 64, 96, 128, 192) for k in (4, 8, 16, 32)],
    "HNSW32": [f"efSearch={n}" for n in (10, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768)],
}


def timed(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


results = {}
for name, sweep in INDEXES.items():
    faiss.omp_set_num_threads(2)
    index = faiss.index_factory(data.shape[1], name)
    if name.startswith("HNSW"):
        index.hnsw.efConstruction = 200
    building, _ = timed(lambda: (index.train(train), index.add(data)))
    faiss.omp_set_num_threads(1)
    points = []
    for settings in sweep:
        faiss.ParameterSpace().set_index_parameters(index, settings)
        seconds, (_, found) = min((timed(lambda: index.search(queries, 10)) for _ in range(3)), key=lambda pair: pair[0])
        recall = np.mean([len(np.intersect1d(own, true)) / 10 for own, true in zip(found, truth)])
        points.append({"recall": recall, "perSecond": len(queries) / seconds})
    results[name] = {"building": building, "points": points}
print(json.dumps({"truth": truth.tolist(), "indexes": results}))
