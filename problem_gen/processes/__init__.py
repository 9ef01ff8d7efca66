"""Child processes that obey a Budget and never outlive us, grandchildren included.

They work in private folders, so they can neither import from the user's directory nor litter
it, and outside the terminal's process group, so Ctrl-C reaches only their parent.
"""

from problem_gen.processes.calls import Call, call_in_child
from problem_gen.processes.child import Ending
from problem_gen.processes.keeper import private_folder
from problem_gen.processes.programs import ProgramRun, run_program

__all__ = ["Call", "Ending", "ProgramRun", "call_in_child", "private_folder", "run_program"]
