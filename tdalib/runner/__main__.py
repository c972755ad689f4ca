import sys

from tdalib.runner.cli import main

sys.exit(main(prog="python run_all.py"))
