"""Upper bounds for a long horizon: rounding the relaxation to a schedule, and improving it window by window.

May import `solving.matrix` and the workers.
"""
