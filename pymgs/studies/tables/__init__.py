"""Reading a solved model into a schedule's tables.

May import `problem`, `engines.contract` and `solving`.
"""
