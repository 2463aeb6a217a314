"""A file's cells as text: the table that holds them, finding columns and rows, and reading numbers.

Imports no other package of `series`.
"""
