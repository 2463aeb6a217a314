"""Importing a one-bus PyPSA network."""

from pymgs.importers.pypsa.importing import from_pypsa

__all__ = ["from_pypsa"]
