"""From a file's bytes to a table of text, with a module for each format.

May import `time` and `cells`.
"""
