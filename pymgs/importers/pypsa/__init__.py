"""Importing a one-bus PyPSA network.

`source` reads the network and remembers what was read. `generators`, `grid`, `loads` and `storage` each make
a section of the case, with `unlimited` for infinite ratings. `leftovers` notes all that they did not read,
and `refusals` holds the networks that have no case. To carry over another attribute, read it in its
section's module, which ends its note, and add a network to the tests against PyPSA's optimum.

It may import `case`, `errors`, `extras` and the shared modules of `importers`.
"""

from pymgs.importers.pypsa.importing import from_pypsa

__all__ = ["from_pypsa"]
