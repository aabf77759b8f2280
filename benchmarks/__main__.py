"""Run every benchmark, each in a process of its own so that none warms or fills another."""

import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent


def main() -> int:
    topics = [
        p.stem for p in sorted(FOLDER.glob("[a-z]*.py")) if "def measure(" in p.read_text("utf-8")
    ]
    missed = False
    for topic in sys.argv[1:] or topics:
        print(f"\n{topic}", flush=True)
        command = [sys.executable, "-m", f"benchmarks.{topic}"]
        missed |= subprocess.call(command, cwd=FOLDER.parent) != 0
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
