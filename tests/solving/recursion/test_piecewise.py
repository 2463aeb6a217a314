"""The operations on piecewise linear functions, against working point by point."""

from itertools import pairwise

import numpy as np
import pytest

from pymgs.solving.recursion.kernel import piecewise
from pymgs.solving.recursion.kernel.records import MOVE, SEGMENT

POINTS = np.linspace(-4, 14, 1801) + 1e-4 * np.pi


def rough(draw):
    """Segments with jumps, kinks and gaps."""
    edges, segments, value = np.sort(draw.uniform(0, 10, 12)), [], 0.0
    for left, right in pairwise(edges):
        value, slope = value + draw.choice([0, 0, draw.normal()]), float(draw.integers(-3, 4))
        segments += [(left, right, value, slope)] * (draw.random() < 0.85)
        value += slope * (right - left)
    return np.array(segments)


def convex(draw):
    edges, slopes = np.sort(draw.uniform(-3, 3, 4)), np.sort(draw.integers(-3, 4, 3))
    values = draw.normal() + np.append(0, np.cumsum(slopes * np.diff(edges)))
    return np.column_stack([edges[:-1], edges[1:], values[:-1], slopes])


def values_at(segments, points):
    left, right, value, slope = segments.T[:, :, None]
    inside = (left - 1e-12 <= points) & (points <= right + 1e-12)
    return np.where(inside, value + slope * (points - left), np.inf).min(axis=0, initial=np.inf)


def records(pool):
    return pool.view(SEGMENT)[:, 0]


def applied(operation, one, other, *add):
    pool, middle, end = np.vstack([one, other, np.zeros((500, 4))]), len(one), len(one) + len(other)
    return pool[end : operation(records(pool), 0, middle, middle, end, *add, end)]


def is_in_order(segments):
    return (segments[:, 0] < segments[:, 1]).all() and (segments[1:, 0] >= segments[:-1, 1] - 1e-12).all()


@pytest.mark.parametrize("seed", range(20))
def test_the_minimum_is_the_lower_at_every_point(seed):
    draw = np.random.default_rng(seed)
    one, other = rough(draw), rough(draw)
    lower = applied(piecewise.minimum, one, other, 0.5)
    assert is_in_order(lower)
    assert values_at(lower, POINTS) == pytest.approx(
        np.minimum(values_at(one, POINTS), values_at(other, POINTS) + 0.5)
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_convolution_takes_the_best_of_all_corners(seed):
    draw = np.random.default_rng(seed)
    function, move = rough(draw), convex(draw) if seed else np.array([[1.0, 1.0, 2.0, 0.0]])
    # A sum of two linear pieces is least where one of them ends.
    sums = [
        value + slope * (corner - left) + values_at(other, POINTS - corner)
        for one, other in ((function, move), (move, function))
        for left, right, value, slope in one
        for corner in (left, right)
    ]
    pool, middle = np.vstack([function, move, np.zeros((500, 4))]), len(function)
    floor, ceiling, end = *np.sort(draw.uniform(-6, 16, 2)), middle + len(move)
    limits = np.array([(floor, ceiling, 0.0, middle, end, 0)], MOVE)[0]
    reached = pool[end : piecewise.convolved(records(pool), 0, middle, limits, end)]
    assert is_in_order(reached)
    assert values_at(reached, POINTS) == pytest.approx(
        np.where((floor < POINTS) & (ceiling > POINTS), np.min(sums, axis=0), np.inf)
    )


@pytest.mark.parametrize("seed", range(20))
def test_simplifying_only_lowers_and_by_no_more_than_the_tolerance(seed):
    function = rough(np.random.default_rng(seed))
    pool, end = np.vstack([function, np.zeros((50, 4))]), len(function)
    shorter = pool[end : piecewise.simplified(records(pool), 0, end, 1.5, end)]
    before, after = values_at(function, POINTS), values_at(shorter, POINTS)
    kept = np.isfinite(before)
    assert len(shorter) < len(function)
    assert (np.isfinite(after) == kept).all()
    assert before[kept] - after[kept] == pytest.approx(np.full(kept.sum(), 0.75), abs=0.75 + 1e-9)


@pytest.mark.parametrize(
    ("other", "covered"),
    [
        ([(1, 3, 0, 0)], False),
        ([(1, 3, 1, 0)], True),
        ([(0, 2, 3, -1.6), (2, 4, -0.2, 2)], False),
        ([(3, 5, 9, 0)], False),
        ([(2, 2, 0, 0)], True),
    ],
)
def test_a_valley_covers_what_lies_within_and_above_it(other, covered):
    pool = np.array([(0, 2, 2, -1), (2, 4, 0, 1), *other], float)
    assert piecewise.covers(records(pool), 0, 2, 2, len(pool)) == covered


@pytest.mark.parametrize("seed", range(20))
def test_only_the_parts_below_another_function_are_left(seed):
    draw = np.random.default_rng(seed)
    one, other = rough(draw), rough(draw)
    left, own = applied(piecewise.below, one, other, 0.5), values_at(one, POINTS)
    assert is_in_order(left)
    assert values_at(left, POINTS) == pytest.approx(
        np.where(own < values_at(other, POINTS) + 0.5, own, np.inf)
    )
    assert not len(applied(piecewise.below, one, one, 0.0))
