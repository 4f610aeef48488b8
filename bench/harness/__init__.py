"""The benchmark's machinery: timing, peers, inputs, tables and the chart."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build" / "bench"
COMMAND = Path(os.environ.get("NEARPAIR_COMMAND", ROOT / "build" / "nearpair"))

# The awkward shapes and the loaders of the public data are the tests' own.
sys.path.append(str(ROOT / "tests"))
