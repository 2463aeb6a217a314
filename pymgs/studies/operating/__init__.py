"""The parts of `operate`. docs/operating.md describes the method.

`outlook` gives each plan what was known, `steering` prices what outlasts it, `planning` solves it, with
`shortfalls` as its last resort, and `run` joins the kept hours. May import what `studies` may.
"""
