"""Piecewise linear functions of the state of charge, which may jump and have gaps.

A function is some neighbouring rows of a `pool`, from `first` up to `end`: a row for each segment, from left
to right. Each operation writes its result from the row `out` on, and returns the row after it. The caller
sees to it that there is room.
"""

import numpy as np

from pymgs.solving.compiling import compiled
from pymgs.solving.recursion.kernel.records import Records

_TOUCHING, _SAME_COST = 1e-11, 1e-8


@compiled
def at(segment: Records, x: float) -> float:
    """The value of a segment's line."""
    return segment.value + segment.slope * (x - segment.left)


@compiled
def put(segment: Records, left: float, right: float, value: float, slope: float) -> None:
    """Write a segment."""
    segment.left, segment.right, segment.value, segment.slope = left, right, value, slope


@compiled
def minimum(pool: Records, one: int, one_end: int, other: int, other_end: int, add: float, out: int) -> int:
    """The lower of one function and another plus `add`. It has at most four times the segments of both."""
    x, source = -np.inf, -1
    while one < one_end or other < other_end:
        one_left = max(pool[one].left, x) if one < one_end else np.inf
        other_left = max(pool[other].left, x) if other < other_end else np.inf
        left = min(one_left, other_left)
        if one_left < other_left:
            lower, x = one, min(pool[one].right, other_left)
        elif other_left < one_left:
            lower, x = other, min(pool[other].right, one_left)
        else:
            x = min(pool[one].right, pool[other].right)
            before = at(pool[one], left) - at(pool[other], left) - add
            after = before + (pool[one].slope - pool[other].slope) * (x - left)
            lower = one if before + after <= _TOUCHING else other
            if min(before, after) < -_TOUCHING and max(before, after) > _TOUCHING:
                crossing = left + (x - left) * before / (before - after)
                if left < crossing < x:
                    lower, x = (one if before < 0 else other), crossing
        if lower == source:
            pool[out - 1].right = x
        elif x > left:
            put(
                pool[out],
                left,
                x,
                at(pool[lower], left) + add * (other <= lower < other_end),
                pool[lower].slope,
            )
            out, source = out + 1, lower
        one += one < one_end and pool[one].right <= x
        other += other < other_end and pool[other].right <= x
    return out


@compiled
def below(pool: Records, first: int, end: int, other: int, other_end: int, add: float, out: int) -> int:
    """The parts of a function that are lower than another plus `add`: at most twice the segments of both."""
    for row in range(first, end):
        left, whole = pool[row].left, False
        while left < pool[row].right:
            while other < other_end and pool[other].right <= left:
                other += 1
            start, right = left, min(pool[row].right, pool[other].left if other < other_end else np.inf)
            stop = right
            if right <= left:
                stop = right = min(pool[row].right, pool[other].right)
                before = at(pool[row], left) - at(pool[other], left) - add + _SAME_COST
                after = before + (pool[row].slope - pool[other].slope) * (right - left)
                if min(before, after) >= 0:
                    stop = left
                elif max(before, after) > 0:
                    crossing = left + (right - left) * before / (before - after)
                    start, stop = (left, crossing) if before < 0 else (crossing, right)
            if stop > start and whole and start == left:
                pool[out - 1].right = stop
            elif stop > start:
                put(pool[out], start, stop, at(pool[row], start), pool[row].slope)
                out += 1
            left, whole = right, start < stop == right
    return out


@compiled
def convolved(pool: Records, first: int, end: int, move: Records, out: int) -> int:
    """The least cost of reaching each point from a function's, within a convex move's limits.

    That is their infimal convolution. It has at most as many segments as the function, times two more than
    the move.
    """
    start = out
    while first < end:
        last = first + 1
        while last < end and _stays_convex(pool[last - 1], pool[last]):
            last += 1
        # Two convex functions are convolved by sorting their segments by slope.
        step, chain = move.first, out
        x, value = pool[first].left + pool[step].left, pool[first].value + pool[step].value
        while (first < last or step < move.end) and x < move.ceiling:
            if step == move.end or (first < last and pool[first].slope < pool[step].slope):
                row, first = first, first + 1
            else:
                row, step = step, step + 1
            width, slope = pool[row].right - pool[row].left, pool[row].slope
            left, right = max(x, move.floor), min(x + width, move.ceiling)
            if left < right:
                put(pool[out], left, right, value + slope * (left - x), slope)
                out += 1
            x, value = x + width, value + slope * width
        first = last
        if start < chain < out and pool[chain].left < pool[chain - 1].right:
            out = _spliced(pool, start, chain, out)
    return out


@compiled
def _stays_convex(before: Records, segment: Records) -> bool:
    return (
        segment.slope >= before.slope
        and segment.left - before.right <= _TOUCHING
        and abs(segment.value - at(before, segment.left)) <= _SAME_COST
    )


@compiled
def _spliced(pool: Records, first: int, chain: int, end: int) -> int:
    """Join a function to the chain after it, which comes from further right and so crosses it only once."""
    old, new, x = chain - 1, end - 1, pool[chain - 1].right
    while x > pool[chain].left:
        while new > chain and pool[new].left >= x:
            new -= 1
        left = max(pool[old].left, pool[new].left)
        after, before = at(pool[new], x) - at(pool[old], x), at(pool[new], left) - at(pool[old], left)
        if after >= -_TOUCHING:
            break
        if before > 0:
            x = left + (x - left) * before / (before - after)
            break
        x = left
        if pool[old].left >= x:
            old -= 1
            if old < first:
                break
    if old >= first:
        pool[old].right = min(pool[old].right, x)
    out = old + 1
    for row in range(chain, end):
        left = max(pool[row].left, x)
        if pool[row].right > left:
            put(pool[out], left, pool[row].right, at(pool[row], left), pool[row].slope)
            out += 1
    return out


@compiled
def simplified(pool: Records, first: int, end: int, tolerance: float, out: int) -> int:
    """A function with fewer segments. It is never higher, and lower by at most `tolerance`."""
    start, error = out, 0.0
    for row in range(first, end):
        left, right, value = pool[row].left, pool[row].right, pool[row].value
        if right <= left:
            continue
        if out > start and left - pool[out - 1].right <= _TOUCHING:
            origin, level = pool[out - 1].left, pool[out - 1].value
            slope = (at(pool[row], right) - level) / (right - origin)
            chord, before = level + slope * (left - origin), at(pool[out - 1], left)
            drop = max(chord - min(value, before), 0.0)
            joint_error = drop + max(error + max(before - chord, 0.0), value - chord)
            if joint_error <= tolerance:
                put(pool[out - 1], origin, right, level - drop, slope)
                error = joint_error
                continue
        put(pool[out], left, right, value, pool[row].slope)
        out, error = out + 1, 0.0
    return out


@compiled
def covers(pool: Records, one: int, one_end: int, other: int, other_end: int) -> bool:
    """Whether one convex function is defined wherever another is, and is nowhere higher."""
    if pool[one].left > pool[other].left or pool[one_end - 1].right < pool[other_end - 1].right:
        return False
    x = pool[other].left
    while True:
        while one < one_end - 1 and pool[one].right <= x:
            one += 1
        if at(pool[one], x) > at(pool[other], x) + _SAME_COST:
            return False
        other += pool[other].right <= x
        if other == other_end:
            return True
        x = min(pool[one].right, pool[other].right)
