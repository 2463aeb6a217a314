"""Runs of HiGHS through highspy. Nothing here knows what the rows mean.

May import `engines.contract` and `engines.options`.
"""
