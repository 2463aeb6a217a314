"""Case files in YAML, JSON and TOML, read with the line of each key.

May import the rest of `case`.
"""
