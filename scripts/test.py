"""Run the tests, installing what they need on first use. Arguments go to pytest."""

import os
import sys

from bootstrap import ROOT, ensure_installed, run_module

if __name__ == "__main__":
    ensure_installed("dev")
    os.chdir(ROOT)
    run_module("pytest", sys.argv[1:] or ["-q", "-n", "auto"])
