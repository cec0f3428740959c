"""`python -m qdl`."""

import sys

from qdl.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
