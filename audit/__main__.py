"""``python -m priorbound.audit`` is the ``priorbound`` command."""

import sys

from priorbound.audit.cli import main

if __name__ == "__main__":
    sys.exit(main())
