"""Speed and memory, against another commit and against other tools: `python -m benchmarks --help`.

`rows.py` says what is measured. The modules that run the rows import neither pymgs nor pandas, since a
child's peak memory starts from its parent's. The probes and the peers run in those children.
"""
