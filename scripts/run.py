"""Start navsurvey, installing it on first use. Arguments are passed on."""

import sys

from bootstrap import ensure_installed, run_module

if __name__ == "__main__":
    ensure_installed()
    run_module("tui", sys.argv[1:])
