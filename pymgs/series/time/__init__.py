"""Times as such: ticks, zones, and the ways in which dates and times of day are spelt.

Nothing here knows which column of a file holds what. May import `cells`.
"""
