"""A result as files for other programs.

May import the rest of `results`.
"""
