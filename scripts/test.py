"""Run the tests, installing what they need on first use. Arguments go to pytest; `-n 0` keeps to one core."""

import os
import sys

from bootstrap import ROOT, ensure_installed, run_module

if __name__ == "__main__":
    ensure_installed("dev")
    os.chdir(ROOT)
    run_module("pytest", ["-q", "-n", "auto", *sys.argv[1:]])
