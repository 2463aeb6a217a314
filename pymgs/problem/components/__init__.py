"""Each component's arrays, and the facts that it states for code that knows no component.

Both engines have their constraints in files of the same names.
May import `case`, `problem.frame`, `problem.periods`, `problem.protocol` and `problem.network`.
"""
