"""Power flow in the network."""

from pymgs.engines.portable.builder import Builder
from pymgs.problem.network import Network


def add_network(model: Builder, network: Network) -> None:
    """The balance at each bus, in place of the single one."""
    raise NotImplementedError
