"""Piecewise linear functions of the state of charge, which may jump and have gaps.

A function is some neighbouring rows of a `pool`, from `first` up to `end`: a row for each segment, from left
to right. Each operation writes its result from the row `out` on, and returns the row after it. The caller
sees to it that there is room.
"""

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving.dynamic.compiling import compiled

LEFT, RIGHT, VALUE, SLOPE = range(4)
"""A segment's ends, its value at the left one, and its slope."""
_TOUCHING, _SAME_COST = 1e-11, 1e-8


@compiled
def at(pool: Vector, row: int, x: float) -> float:
    """The value of a segment's line."""
    return pool[row, VALUE] + pool[row, SLOPE] * (x - pool[row, LEFT])


@compiled
def put(pool: Vector, row: int, left: float, right: float, value: float, slope: float) -> None:
    """Write a segment."""
    pool[row, LEFT], pool[row, RIGHT], pool[row, VALUE], pool[row, SLOPE] = left, right, value, slope


@compiled
def minimum(pool: Vector, one: int, one_end: int, other: int, other_end: int, out: int) -> int:
    """The lower of two functions. It has at most four times as many segments as both."""
    x, source = -np.inf, -1
    while one < one_end or other < other_end:
        one_left = max(pool[one, LEFT], x) if one < one_end else np.inf
        other_left = max(pool[other, LEFT], x) if other < other_end else np.inf
        left = min(one_left, other_left)
        if one_left < other_left:
            lower, x = one, min(pool[one, RIGHT], other_left)
        elif other_left < one_left:
            lower, x = other, min(pool[other, RIGHT], one_left)
        else:
            x = min(pool[one, RIGHT], pool[other, RIGHT])
            before = at(pool, one, left) - at(pool, other, left)
            after = before + (pool[one, SLOPE] - pool[other, SLOPE]) * (x - left)
            lower = one if before + after <= _TOUCHING else other
            if min(before, after) < -_TOUCHING and max(before, after) > _TOUCHING:
                crossing = left + (x - left) * before / (before - after)
                if left < crossing < x:
                    lower, x = (one if before < 0 else other), crossing
        if lower == source:
            pool[out - 1, RIGHT] = x
        elif x > left:
            put(pool, out, left, x, at(pool, lower, left), pool[lower, SLOPE])
            out, source = out + 1, lower
        one += one < one_end and pool[one, RIGHT] <= x
        other += other < other_end and pool[other, RIGHT] <= x
    return out


@compiled
def below(pool: Vector, first: int, end: int, other: int, other_end: int, out: int) -> int:
    """The parts of a function that are lower than another. They have at most twice the segments of both."""
    for row in range(first, end):
        left, whole = pool[row, LEFT], False
        while left < pool[row, RIGHT]:
            while other < other_end and pool[other, RIGHT] <= left:
                other += 1
            start, right = left, min(pool[row, RIGHT], pool[other, LEFT] if other < other_end else np.inf)
            stop = right
            if right <= left:
                stop = right = min(pool[row, RIGHT], pool[other, RIGHT])
                before = at(pool, row, left) - at(pool, other, left) + _SAME_COST
                after = before + (pool[row, SLOPE] - pool[other, SLOPE]) * (right - left)
                if min(before, after) >= 0:
                    stop = left
                elif max(before, after) > 0:
                    crossing = left + (right - left) * before / (before - after)
                    start, stop = (left, crossing) if before < 0 else (crossing, right)
            if stop > start and whole and start == left:
                pool[out - 1, RIGHT] = stop
            elif stop > start:
                put(pool, out, start, stop, at(pool, row, start), pool[row, SLOPE])
                out += 1
            left, whole = right, start < stop == right
    return out


@compiled
def convolved(pool: Vector, first: int, end: int, move: int, move_end: int, out: int) -> int:
    """The least cost of reaching each point from a function's, by a move whose cost is convex.

    That is their infimal convolution. It has at most as many segments as the function, times two more than
    the move. A move that has no choice is one segment of no width.
    """
    start = out
    while first < end:
        last = first + 1
        while last < end and _stays_convex(pool, last):
            last += 1
        # Two convex functions are convolved by sorting their segments by slope.
        x, value = pool[first, LEFT] + pool[move, LEFT], pool[first, VALUE] + pool[move, VALUE]
        step, chain = move, out
        while first < last or step < move_end:
            if step == move_end or (first < last and pool[first, SLOPE] < pool[step, SLOPE]):
                row, first = first, first + 1
            else:
                row, step = step, step + 1
            width, slope = pool[row, RIGHT] - pool[row, LEFT], pool[row, SLOPE]
            if x + width > x:
                put(pool, out, x, x + width, value, slope)
                out, x, value = out + 1, x + width, value + slope * width
        if start < chain < out and pool[chain, LEFT] < pool[chain - 1, RIGHT]:
            out = _spliced(pool, start, chain, out)
    return out


@compiled
def _stays_convex(pool: Vector, row: int) -> bool:
    return (
        pool[row, SLOPE] >= pool[row - 1, SLOPE]
        and pool[row, LEFT] - pool[row - 1, RIGHT] <= _TOUCHING
        and abs(pool[row, VALUE] - at(pool, row - 1, pool[row, LEFT])) <= _SAME_COST
    )


@compiled
def _spliced(pool: Vector, first: int, chain: int, end: int) -> int:
    """Join a function to the chain after it, which comes from further right and so crosses it only once."""
    old, new, x = chain - 1, end - 1, pool[chain - 1, RIGHT]
    while x > pool[chain, LEFT]:
        while new > chain and pool[new, LEFT] >= x:
            new -= 1
        left = max(pool[old, LEFT], pool[new, LEFT])
        after, before = at(pool, new, x) - at(pool, old, x), at(pool, new, left) - at(pool, old, left)
        if after >= -_TOUCHING:
            break
        if before > 0:
            x = left + (x - left) * before / (before - after)
            break
        x = left
        if pool[old, LEFT] >= x:
            old -= 1
            if old < first:
                break
    if old >= first:
        pool[old, RIGHT] = min(pool[old, RIGHT], x)
    out = old + 1
    for row in range(chain, end):
        left = max(pool[row, LEFT], x)
        if pool[row, RIGHT] > left:
            put(pool, out, left, pool[row, RIGHT], at(pool, row, left), pool[row, SLOPE])
            out += 1
    return out


@compiled
def simplified(
    pool: Vector, first: int, end: int, lower: float, upper: float, tolerance: float, out: int
) -> int:
    """A function within limits, with fewer segments. It is never higher, and lower by at most `tolerance`."""
    start, error = out, 0.0
    for row in range(first, end):
        left, right = max(pool[row, LEFT], lower), min(pool[row, RIGHT], upper)
        if right <= left:
            continue
        value = at(pool, row, left)
        if out > start and left - pool[out - 1, RIGHT] <= _TOUCHING:
            origin, level = pool[out - 1, LEFT], pool[out - 1, VALUE]
            slope = (at(pool, row, right) - level) / (right - origin)
            chord, before = level + slope * (left - origin), at(pool, out - 1, left)
            drop = max(chord - min(value, before), 0.0)
            joint_error = drop + max(error + max(before - chord, 0.0), value - chord)
            if joint_error <= tolerance:
                put(pool, out - 1, origin, right, level - drop, slope)
                error = joint_error
                continue
        put(pool, out, left, right, value, pool[row, SLOPE])
        out, error = out + 1, 0.0
    return out


@compiled
def covers(pool: Vector, one: int, one_end: int, other: int, other_end: int) -> bool:
    """Whether one convex function is defined wherever another is, and is nowhere higher."""
    if pool[one, LEFT] > pool[other, LEFT] or pool[one_end - 1, RIGHT] < pool[other_end - 1, RIGHT]:
        return False
    x = pool[other, LEFT]
    while True:
        while one < one_end - 1 and pool[one, RIGHT] <= x:
            one += 1
        if at(pool, one, x) > at(pool, other, x) + _SAME_COST:
            return False
        other += pool[other, RIGHT] <= x
        if other == other_end:
            return True
        x = min(pool[one, RIGHT], pool[other, RIGHT])
