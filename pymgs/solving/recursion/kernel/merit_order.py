"""One commitment's cost in one node, as a convex function of the store's draw."""

import numpy as np

from pymgs.solving.compiling import compiled
from pymgs.solving.recursion.kernel.piecewise import put
from pymgs.solving.recursion.kernel.records import (
    FIRST,
    LAST,
    MODE_BITS,
    MODE_MASK,
    OFF,
    ONLY,
    SLACK,
    Records,
)

_NONE = 1e-12


@compiled
def commit(
    blocks: Records, machines: Records, commitment: int, cost: float, fills: Records
) -> tuple[float, float, float, float, float, float]:
    """Write each block's cap under a commitment.

    Returns the `cost` with the units' own, their power and heat at their minimum, the most that they offer
    upward and downward, and the width of the contested blocks.
    """
    power = heat = room = footroom = contested = 0.0
    for block in range(len(blocks)):
        own = blocks[block]
        fills[block].cap = cap = own.width * (
            own.unit < 0 or commitment >> MODE_BITS * own.unit & MODE_MASK != OFF
        )
        contested += cap * own.contested
    for number in range(len(machines) - 1):
        unit, mode = machines[number], commitment >> MODE_BITS * number & MODE_MASK
        if mode == OFF:
            room += unit.standing
            continue
        cost, power, heat = cost + unit.on_cost, power + unit.least, heat + unit.heat
        room, footroom = room + unit.room, footroom + unit.footroom
        left = unit.first_most if mode in (FIRST, ONLY) else np.inf
        left = min(left, unit.last_most) if mode in (LAST, ONLY) else left
        for block in range(len(blocks) if left < np.inf else 0):
            if blocks[block].unit == number:
                fills[block].cap = cap = min(blocks[block].width, left)
                left, contested = (
                    left - cap,
                    contested - (blocks[block].width - cap) * blocks[block].contested,
                )
    return cost, power, heat, room, footroom, contested


@compiled
def confine(
    blocks: Records, fills: Records, contested: int, least: float, most: float
) -> tuple[float, float]:
    """Keep the contested blocks, or the others, together within limits. The cheapest are used first.

    Returns what must be taken of them and its cost, which is infinite if the limits cannot be kept.
    """
    power, cost = 0.0, 0.0 if least <= most + SLACK and most >= -SLACK else np.inf
    for block in range(len(blocks)):
        if blocks[block].contested == contested:
            fill, width = fills[block], fills[block].cap * blocks[block].power
            fill.most = max(min(width, most), 0.0)
            fill.taken = max(min(fill.most, least), 0.0)
            least, most = least - fill.most, most - fill.most
            power, cost = power + fill.taken, cost + fill.taken * blocks[block].price
    return power, cost if least <= SLACK else np.inf


@compiled
def sweep_power(
    blocks: Records, fills: Records, draw: float, cost: float, highest: float, pool: Records, out: int
) -> tuple[int, float, float]:
    """Take more of each block in turn until the draw is at its `highest`, and write a segment for each.

    Returns the row after the last, and the draw and the cost that are reached.
    """
    for block in range(len(blocks)):
        more = min(fills[block].most - fills[block].taken, highest - draw)
        if more > 0:
            put(pool[out], draw, draw + more, cost, blocks[block].price)
            fills[block].taken += more
            out, draw, cost = out + 1, draw + more, cost + more * blocks[block].price
    return out, draw, cost


@compiled
def sweep_heat(
    blocks: Records,
    fills: Records,
    least: float,
    most: float,
    draw: float,
    cost: float,
    highest: float,
    pool: Records,
    out: int,
) -> tuple[int, float, float]:
    """Like `sweep_power`, for a tank. It starts from the dispatch that meets the demand with least heat.

    Each segment raises one block and lowers another by as much, or raises a block of heat alone. Taking the
    cheapest such exchange each time is the parametric simplex method. The contested blocks stay between the
    `least` and the `most`.
    """
    used = 0.0
    for block in range(len(blocks)):
        used += fills[block].taken * blocks[block].contested
    for _ in range(len(blocks) ** 2):
        price, rising, falling, amount, gain = np.inf, -1, -1, 0.0, 1.0
        for one in range(len(blocks) if draw < highest else 0):
            room = fills[one].cap - fills[one].taken
            for other in range(len(blocks) if room > _NONE else 0):
                paired = blocks[one].power * blocks[other].power
                heat, size = blocks[one].heat - paired * blocks[other].heat, room
                if heat <= _NONE or (blocks[one].power and not paired):
                    continue
                if paired:
                    shift = blocks[one].contested - blocks[other].contested
                    limit = most - used if shift > 0 else used - least if shift < 0 else room
                    size = min(size, fills[other].taken, limit)
                own = (blocks[one].price - paired * blocks[other].price) / heat
                if size > _NONE and own < price:
                    price, rising, falling, amount, gain = own, one, other if paired else -1, size, heat
        if rising < 0:
            break
        amount = min(amount, (highest - draw) / gain)
        fills[rising].taken += amount
        if falling >= 0:
            fills[falling].taken -= amount
            used += amount * (blocks[rising].contested - blocks[falling].contested)
        put(pool[out], draw, draw + gain * amount, cost, price)
        out, draw, cost = out + 1, draw + gain * amount, cost + price * gain * amount
    return out, draw, cost
