"""Importing a pandapower network."""

from pymgs.importers.pandapower.importing import from_pandapower

__all__ = ["from_pandapower"]
