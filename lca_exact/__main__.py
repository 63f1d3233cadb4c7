import sys

from lca_exact.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
