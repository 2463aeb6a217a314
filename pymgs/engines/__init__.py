"""The two engines. Each builds the same model and hands it to HiGHS.

May import `problem`. Nothing here knows of the searches.
"""
