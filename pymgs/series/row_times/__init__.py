"""When each row of a table is: which columns say so, in which zone, and whether as a start or an end.

May import `options`, `aligning`, `time` and `cells`.
"""
