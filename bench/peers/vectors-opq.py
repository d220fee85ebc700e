"""Trains and fills faiss's OPQ multi-index, its nearest kin to LOPQ, on both cores. Prints the seconds and the recall."""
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
# The quota ends each search long before the probes run out.
lists.nprobe = 1024
found = index.search(queries, 100)[1]
recall = [float((found[:, :first] == nearest).any(axis=1).mean()) for first in (1, 10, 100)]
print(json.dumps({"training": training, "adding": adding, "recall": recall}))
