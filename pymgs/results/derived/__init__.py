"""Figures and tables that are worked out from a schedule's stored tables, a file for each subject.

May import `case`, `scenarios`, the result classes and the checker. Only `state` imports `problem`.
"""
