"""Trains, fills and searches faiss's OPQ multi-index on both cores, and prints the seconds and the recall."""
import json
import sys
import time

import faiss
import numpy as np

folder, quota = sys.argv[1], int(sys.argv[2])
data, train, queries = (np.load(f"{folder}/{name}.npy") for name in ("data", "train", "queries"))
faiss.omp_set_num_threads(2)
index = faiss.index_factory(data.shape[1], "OPQ10,IMI2x7,PQ10np")


def timed(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


training, _ = timed(lambda: index.train(train))
adding, _ = timed(lambda: index.add(data))
lists = faiss.extract_index_ivf(index)
lists.max_codes = quota
nearest = faiss.knn(queries, data, 1)[1]
searches = []
# More probes than the quota needs only cost it time, so each of several is tried.
for probes in (128, 256, 512, 1024):
    lists.nprobe = probes
    seconds, (_, found) = min((timed(lambda: index.search(queries, 100)) for _ in range(3)), key=lambda pair: pair[0])
    recall = [float((found[:, :r] == nearest).any(axis=1).mean()) for r in (1, 10, 100)]
    searches.append({"probes": probes, "perSecond": round(len(queries) / seconds), "recall": recall})
print(json.dumps({"training": training, "adding": adding, "searches": searches}))
