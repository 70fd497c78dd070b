"""``python -m dimtables`` is the ``dimtables`` command."""

import sys

from dimtables.cli import main

if __name__ == "__main__":
    sys.exit(main())
