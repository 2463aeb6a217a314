"""From a table to a series: its shape, its channels, its values and their unit, and its stray rows.

May import every other package of `series`.
"""
