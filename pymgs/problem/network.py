"""The network's buses and lines."""

from dataclasses import dataclass

from pymgs.problem.frame import Frame


@dataclass(frozen=True)
class Network:
    """The case's `network`."""


def make_network(frame: Frame) -> Network | None:
    """The case's `network`."""
    if frame.case.network:
        raise NotImplementedError
    return None
