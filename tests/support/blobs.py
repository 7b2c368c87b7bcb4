"""A table of points in three groups that lie far apart."""

import numpy as np


def blob_points(count):
    """Point i is in group i % 3."""
    noise = np.random.default_rng(0).normal(size=(count, 4))
    return (noise + 12 * np.eye(3, 4)[np.arange(count) % 3]).round(3)


def blob_table(count):
    rows = (
        f"p{at},kind_{'abc'[at % 3]},{','.join(map(str, point))}\n"
        for at, point in enumerate(blob_points(count).tolist())
    )
    return f"name,kind,u,v,w,x\n{''.join(rows)}".encode()
