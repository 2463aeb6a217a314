"""What is wrong between the sections of a case, and what is likely a slip.

May import `case.contents` and all below it, and never the whole `Case`.
"""
