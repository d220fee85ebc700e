"""Joins siftsmall's base and learning vectors, of 128 dimensions. Every 35th is a query."""
import gzip
import sys

import numpy as np

folder, source = sys.argv[1:3]
with open(f"{source}/siftsmall_base.fvecs", "rb") as base, gzip.open(f"{source}/siftsmall_learn.fvecs.gz") as learn:
    vectors = np.frombuffer(base.read() + learn.read(), np.float32).reshape(-1, 129)[:, 1:]
data = np.delete(vectors, np.s_[::35], axis=0)
for name, rows in {"queries": vectors[::35], "data": data, "train": data}.items():
    np.save(f"{folder}/{name}.npy", rows)
print("{}")
