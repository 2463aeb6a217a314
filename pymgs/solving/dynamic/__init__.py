"""Dynamic programming over the units' states and one store's state of charge, for a month at a time.

It solves a Lagrangian relaxation that keeps the commitment whole. May import `solving.matrix`.
"""
