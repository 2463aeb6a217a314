"""The valuations of many sites."""

from dataclasses import dataclass

from pymgs.results.valuation import Valuation


@dataclass(frozen=True, eq=False, repr=False)
class Site:
    """One site of a portfolio."""

    name: str
    status: str
    """That of its valuation. Without one: `invalid`, `infeasible`, `no_solution` or `failed`."""
    valuation: Valuation | None = None
    reason: str | None = None
    """Why the site has no valuation."""


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio:
    """Many sites, in the order in which they were given."""

    sites: tuple[Site, ...]
