"""`python -m anomaly_ot` is the command `anomaly-ot`."""

import sys

from anomaly_ot.cli import main

if __name__ == "__main__":
    sys.exit(main())
