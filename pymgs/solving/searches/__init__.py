"""The ways of solving one model, and the choice among them. Each holds a best schedule and a proven bound.

May import the rest of `solving`, but for `explaining` and `cluster`.
"""
