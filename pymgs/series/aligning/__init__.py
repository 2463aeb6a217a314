"""From values at known instants to a case's steps: gaps, uneven steps, totals and the shared horizon.

Nothing here knows of files. May import `time` and `cells`.
"""
