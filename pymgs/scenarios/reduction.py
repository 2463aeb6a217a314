"""Fast forward selection (Heitsch and Römisch, 2003): a few samples that stand for many."""

import heapq
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pymgs import limits


@dataclass(frozen=True)
class Reduction:
    """The samples that are kept, in the order of their selection."""

    kept: NDArray[np.int64]
    probability: NDArray[np.float64]
    distance: float
    """The mean distance from a sample to its nearest kept one: the two sets' Kantorovich distance."""
    first_distance: float
    """The same with only the first kept, which gives `distance` a scale."""
    candidates: int
    """How many of the first samples the kept ones were chosen from."""


def reduce_samples(samples: NDArray[np.float64], keep: int) -> Reduction:
    """Keep at most so many of the equally likely rows. A row's probability goes to its nearest kept one."""
    # Samples are independent, so where not all distances fit in memory, the first are as good as any.
    candidates = min(len(samples), max(limits.DISTANCES // len(samples), keep))
    distances = _distances(samples, candidates)
    kept = [int(distances.sum(axis=1).argmin())]
    nearest, owner = distances[kept[0]].copy(), np.zeros(len(samples), np.int64)
    first_distance = float(nearest.mean())
    # What a candidate saves only falls as others are kept, so its last saving bounds its next.
    queue = [(-np.inf, candidate) for candidate in range(candidates)]
    while queue and len(kept) < keep:
        _, candidate = heapq.heappop(queue)
        if nearest[candidate] == 0:
            continue
        entry = (-float((nearest - distances[candidate]).clip(min=0).sum()), candidate)
        if queue and entry > queue[0]:
            heapq.heappush(queue, entry)
        else:
            owner[distances[candidate] < nearest] = len(kept)
            np.minimum(nearest, distances[candidate], out=nearest)
            kept.append(candidate)
    probability = np.bincount(owner, minlength=len(kept)) / len(samples)
    return Reduction(np.array(kept), probability, float(nearest.mean()), first_distance, candidates)


def _distances(samples: NDArray[np.float64], candidates: int) -> NDArray[np.float64]:
    """The Euclidean distance from each candidate to each sample, by one product of matrices."""
    offsets = samples - samples[0]
    squares = np.einsum("ij,ij->i", offsets, offsets)
    distances = offsets[:candidates] @ offsets.T
    distances *= -2
    distances += squares
    distances += squares[:candidates, None]
    # The subtraction leaves noise where two samples are the same.
    distances[distances < 1e-12 * squares.max()] = 0
    return np.sqrt(distances, out=distances)
