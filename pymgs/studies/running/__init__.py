"""What the studies share: a run's clock and progress, a case's way through a search, and comparing two.

May import `studies.tables` and the layers below, and no public study.
"""
