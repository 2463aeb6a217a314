"""Arithmetic on a MILP's matrix: ordering it by time, cutting smaller programs from it, and presolving them.

Nothing here calls a solver. May import `engines.contract`.
"""
