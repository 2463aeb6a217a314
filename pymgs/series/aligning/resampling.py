"""Moving values on to other steps."""

import numpy as np

from pymgs.series.aligning.gaps import Unbroken


def resample(series: Unbroken, edges: np.ndarray) -> np.ndarray:
    """The series' mean over each of the steps between `edges`, which it must cover."""
    first = np.searchsorted(series.edges, edges[:-1], side="right") - 1
    last = np.searchsorted(series.edges, edges[1:], side="left") - 1
    if np.array_equal(first, last):
        return series.values[first]
    cuts = np.union1d(series.edges[first[0] + 1 : last[-1] + 1], edges)
    pieces = series.values[np.searchsorted(series.edges, cuts[:-1], side="right") - 1]
    starts = np.searchsorted(cuts, edges[:-1])
    means = np.add.reduceat(pieces * (np.diff(cuts) / (edges[1] - edges[0])), starts)
    # Rounding must not carry a mean outside its parts: an availability of 1 stays exactly 1.
    return np.clip(means, np.minimum.reduceat(pieces, starts), np.maximum.reduceat(pieces, starts))
