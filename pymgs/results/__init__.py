"""What the studies return: a file for each public result, with its labelled tables and its summary.

`derived/` works figures out of the stored tables, `text/` words them, `checker/` tests them, and `saving/`
and `exports/` write them. May import `problem` and the layers below, but no engine and not the report:
`drawable` says how a result reaches that. This file imports nothing, since `import pymgs` runs it.
"""
