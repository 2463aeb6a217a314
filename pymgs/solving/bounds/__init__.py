"""Lower bounds for a long horizon: the LP relaxation in blocks, its Lagrangian, and the pieces that raise it.

May import `solving.matrix` and the workers.
"""
