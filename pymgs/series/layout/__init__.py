"""From a table to a series: its shape (long, wide or without dates), its values and its stray rows.

May import every other package of `series`.
"""
