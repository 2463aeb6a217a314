"""`python -m pymgs` is the `pymgs` command."""

from pymgs.cli.app import main

if __name__ == "__main__":
    main()
