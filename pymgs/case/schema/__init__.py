"""What sections are made of: their base classes, the kinds of value that keys hold, and walks over them.

May import `case.problems` and `series`.
"""
