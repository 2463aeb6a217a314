"""From values at known instants to a case's steps: gaps and fills, resampling, and the shared horizon.

Nothing here knows of files. May import `time` and `cells`.
"""
