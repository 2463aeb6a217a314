"""The network, made linear around an AC power flow: its balances, losses and limits."""

import numpy as np

from pymgs.engines.portable.components.balance import SUPPLY
from pymgs.engines.portable.modelling.builder import Builder, Need
from pymgs.engines.portable.modelling.linear import Linear, Numbers, total
from pymgs.problem.components.network import Bend, Gauge, Network, Rating
from pymgs.problem.network import Port
from pymgs.problem.protocol import Source


def add_network(model: Builder, network: Network) -> None:
    """The balances with losses, in place of the one without."""
    ports = [_add_port(model, port) for port in network.ports]

    curvature = total(_add_bend(model, bend, ports, network.curvature_penalty) for bend in network.bends)
    surplus = (
        _read(network.real_surplus, ports) - network.curved * curvature + _add_slack(model, "real", True)
    )
    model.require("the balance of power", surplus.equals(0.0), need=SUPPLY)
    islanded = ~model.problem.connected
    surplus = _read(network.reactive_surplus, ports) + _add_slack(model, "reactive", islanded)
    need = Need(
        "the island's reactive power is {amount} short", "the island has {amount} too much reactive power"
    )
    model.require("the balance of reactive power", surplus.equals(0.0), where=islanded, need=need)

    for bus in network.voltages:
        voltage = _read(bus.gauge, ports) + _add_slack(model, bus.key, bus.watched)
        place = f"the voltage at bus {bus.name} is {{amount}} per unit"
        need = Need(f"{place} too low", f"{place} too high", "plain")
        model.require(
            "network.voltage_limits", voltage.between(bus.lower, bus.upper), where=bus.watched, need=need
        )
    for line in network.ratings:
        _add_rating(model, network, line, ports)


def _read(gauge: Gauge, ports: list[Linear]) -> Linear:
    return total(weight * port for weight, port in zip(gauge.weights, ports, strict=True)) + gauge.constant


def _add_port(model: Builder, port: Port) -> Linear:
    tapped = total(tap.ratio * model.injections[tap.name] + tap.fixed for tap in port.taps)
    return tapped + total(_add_source(model, source) for source in port.sources)


def _add_source(model: Builder, source: Source) -> Linear:
    lower, upper, where = source.lower, source.upper, source.present
    if not source.binary:
        return model.variable(source.key, lower, upper, where=where)
    power = model.variable(source.key, np.minimum(lower, 0), np.maximum(upper, 0), where=where)
    on, text = model.expressions[source.binary], f"{source.name}'s reactive limits"
    model.require(text, power >= lower * on, where=where)
    model.require(text, power <= upper * on, where=where)
    return power


def _add_bend(model: Builder, bend: Bend, ports: list[Linear], price: Numbers) -> Linear:
    """The square of a move, in pieces."""
    move, square = Linear(), Linear()
    for number, piece in enumerate(bend.pieces):
        for side, sign in (("up", 1.0), ("down", -1.0)):
            name = f"{bend.key}/{side}{number}"
            taken = model.variable(name, 0.0, piece.width, penalty=piece.slope * price, where=bend.present)
            move += sign * taken
            square += piece.slope * taken
    model.require("the network's losses", _read(bend.gauge, ports).equals(move), where=bend.present)
    return square


def _add_rating(model: Builder, network: Network, line: Rating, ports: list[Linear]) -> None:
    text, where, most = f"line {line.name}'s max_power", line.watched, 1e3 * line.limit
    along = model.variable(f"{line.key}/along", -most, most, where=where)
    across = model.variable(f"{line.key}/across", -most, most, where=where)
    model.require(text, along.equals(_read(line.along, ports)), where=where)
    model.require(text, across.equals(_read(line.across, ports)), where=where)
    slack = _add_slack(model, line.key, where)
    need = Need("", f"line {line.name} carries {{amount}} more than its max_power")
    for cosine, sine in zip(network.cosines, network.sines, strict=True):
        model.require(text, cosine * along + sine * across + slack <= line.limit, where=where, need=need)


def _add_slack(model: Builder, key: str, where: Numbers) -> Linear:
    """Zero, unless the search frees it to leave an operating point around which nothing is feasible."""
    raised = model.variable(f"slack/{key}_up", 0.0, 0.0, where=where)
    return raised - model.variable(f"slack/{key}_down", 0.0, 0.0, where=where)
