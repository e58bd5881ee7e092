"""`python -m ofmp_core` is the `ofmp` command."""

from ofmp_core.cli import main

if __name__ == "__main__":
    main()
