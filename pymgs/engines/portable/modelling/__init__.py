"""What the constraints are written with: linear expressions, and the builder that gathers them in a matrix.

May import `problem` and `engines.contract`.
"""
