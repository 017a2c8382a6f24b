"""`python -m normtrace`."""

import sys

from normtrace.cli.main import main

sys.exit(main())
