"""The entry point of `python3 -m cts_runs`."""

import sys

from .command_line import main

sys.exit(main())
