"""The questions that pymgs answers. Each takes a case and returns a result.

A file here is one public call, and its plumbing is in a subpackage. May import every layer but `importers`,
`example` and `cli`.
"""
