"""A file's cells as text: the table that holds them, finding columns and rows, numbers and units.

Imports no other package of `series`.
"""
