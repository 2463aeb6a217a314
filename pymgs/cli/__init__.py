"""The `pymgs` command: a module for each subcommand, and those that they share for flags and output.

May import any layer. All of them are imported at every start, so each imports the rest of the package inside
its function.
"""
