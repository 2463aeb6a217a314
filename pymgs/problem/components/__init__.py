"""Each component's arrays, and the facts that it states for code that knows no component.

May import `case`, `problem.frame` and `problem.protocol`.
"""
