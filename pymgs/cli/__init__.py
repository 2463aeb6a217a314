"""The `pymgs` command, with a module for each subcommand.

All of them are imported at every start, so each imports the rest of the package inside its function.
"""
