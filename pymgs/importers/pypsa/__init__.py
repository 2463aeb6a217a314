"""Importing a PyPSA network that has one electric bus.

`source` reads the network and remembers what was read. `generators`, `grid`, `loads`, `storage`, `heat` and
`budgets` each make a section of the case, with `supply` and `links` for what feeds a bus, `sizes` for what is
extendable and `unlimited` for infinite ratings. `leftovers` notes all that they did not read, and `refusals`
and `buses` hold the networks that have no case. To carry over another attribute, read it in its section's
module, which ends its note, and add a network to the tests against PyPSA's optimum.

It may import `case`, `problem`, `errors`, `extras` and the shared modules of `importers`.
"""

from pymgs.importers.pypsa.importing import from_pypsa

__all__ = ["from_pypsa"]
