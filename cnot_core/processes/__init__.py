"""Child processes that obey a Budget and never outlive us, grandchildren included.

They work in private folders, so they can neither import from the user's directory nor litter
it, and outside the terminal's process group, so Ctrl-C reaches only their parent.
"""

from cnot_core.processes.calls import Call, call_in_child
from cnot_core.processes.child import Ending
from cnot_core.processes.keeper import private_folder
from cnot_core.processes.programs import ProgramRun, run_program

__all__ = ["Call", "Ending", "ProgramRun", "call_in_child", "private_folder", "run_program"]
