"""``python -m pacbandit`` is the ``pacbandit`` command."""

import sys

from pacbandit.cli import main

if __name__ == "__main__":
    sys.exit(main())
