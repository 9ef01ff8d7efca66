"""`python -m plan_cnot` is the `plan-cnot` command."""

import os
import sys

if __name__ == "__main__":
    # Python puts the working folder first, where a user's planning.py would hide our package.
    home = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    if sys.path[0] == os.getcwd() != home:
        del sys.path[0]

    from plan_cnot.cli.main import main

    sys.exit(main())
