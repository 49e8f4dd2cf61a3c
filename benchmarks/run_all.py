"""Runs every benchmark, each in its own process:  python benchmarks/run_all.py"""

import subprocess
import sys
from pathlib import Path


def main() -> None:
    here = Path(__file__)
    missed = []
    for script in sorted(here.parent.glob("*.py")):
        if script.name not in (here.name, "measuring.py", "test_quick_rates.py"):
            print(f"\n$ python benchmarks/{script.name}", flush=True)
            if subprocess.call([sys.executable, script]):
                missed.append(script.name)
    sys.exit(f"\nMissed a target or could not run: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
