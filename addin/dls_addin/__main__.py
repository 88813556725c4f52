import sys

from dls_addin.cli import main

if __name__ == "__main__":
    sys.exit(main())
