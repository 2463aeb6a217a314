"""The constraints, a file for each component. `MGCore.jl/src/components` mirrors them row for row.

May import `problem` and `engines.portable.modelling`.
"""
