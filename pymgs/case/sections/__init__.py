"""The sections of a case, a file for each: its keys, and the rules among them.

May import `case.schema` and `case.diagnosis.problems`, and never the whole `Case`.
"""
