"""`python -m svip` is the `svip` command."""

import sys

import _svip

if __name__ == "__main__":
    sys.exit(_svip.main())
