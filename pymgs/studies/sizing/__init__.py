"""Choosing the open sizes: `size` runs the searches, `settling` reads their point, `curves` varies each size.

It may import `running`, `tables` and the layers below the studies.
"""
