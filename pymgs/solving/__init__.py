"""Finding a schedule and proving how good it is, for a day or for years, on either engine.

May import `problem` and `engines`. Only `explaining` knows what the rows mean.
"""
