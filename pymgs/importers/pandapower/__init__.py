"""Importing a pandapower network.

`source` reads the network and remembers what was read. `branches` makes the lines, `equipment` what stands at
the buses, and `costs` its prices. `leftovers` notes all that they did not read.

It may import `case`, `errors`, `extras` and the shared modules of `importers`.
"""

from pymgs.importers.pandapower.importing import from_pandapower

__all__ = ["from_pandapower"]
