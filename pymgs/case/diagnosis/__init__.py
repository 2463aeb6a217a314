"""What is wrong with a case or likely a slip, and how to say so.

May import the rest of `case`, but for `case.files`.
"""
