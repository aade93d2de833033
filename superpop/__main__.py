"""Run the command as ``python -m superpop``."""

import sys

from superpop.cli import main

if __name__ == "__main__":
    sys.exit(main())
