"""Lists what users can call. Run it on a release to write `fixtures/interface-VERSION.json`."""

import inspect
import io
import json
import re
from contextlib import redirect_stdout, suppress
from dataclasses import fields, is_dataclass

import plan_cnot
from plan_cnot import qiskit_plugin
from plan_cnot.cli.main import COMMANDS, main
from planning import up_engines


def public_objects():
    found = {"planning.up_engines.register": up_engines.register}
    for module in (plan_cnot, qiskit_plugin):
        found |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    return found


def arguments(thing):
    """For each argument, how it is passed and the text of its default."""
    target = thing.__init__ if inspect.isclass(thing) else thing
    if is_dataclass(thing) or not inspect.isfunction(target):
        return {}
    return {
        name: [one.kind.name, None if one.default is one.empty else repr(one.default)]
        for name, one in inspect.signature(target).parameters.items()
    }


def attributes(thing):
    if not inspect.isclass(thing):
        return []
    names = {field.name for field in fields(thing)} if is_dataclass(thing) else set()
    ours = [base for base in thing.__mro__ if base.__module__.startswith(("plan_", "cnot_"))]
    names.update(*map(vars, [thing, *ours]))
    return sorted(name for name in names if not name.startswith("_"))


def flags(command):
    """Each flag in the command's usage and help, with its choices."""
    with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
        main([command, "--help"])
    plain = re.sub(r"\x1b\[[\d;]*m", "", text.getvalue())
    found = re.findall(r"(?:^  |\[|, )(--?[a-z][a-z-]*)(?: \{(\S+?)\})?", plain, re.M)
    return {flag: choices.split(",") if choices else [] for flag, choices in sorted(found)}


if __name__ == "__main__":
    objects = {
        name: {"arguments": arguments(thing), "attributes": attributes(thing)}
        for name, thing in public_objects().items()
    }
    commands = {command: flags(command) for command in COMMANDS}
    print(json.dumps({"objects": objects, "commands": commands}, indent=1))
