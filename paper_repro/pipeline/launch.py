"""Starts a job: python launch.py MODULE SETTINGS INPUT... -- OUTPUT..., as its rule states them.

A job records a digest of its source, so it must run that source. This package, from beside this
file, is therefore compiled anew in each job.
"""

import ast
import os
import runpy
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

if __name__ in ("__main__", "__mp_main__"):  # the second is a process that a job has started
    ignore_bytecode = runpy.run_path(str(_PACKAGE / "user_files.py"))["ignore_bytecode"]
    for init in _PACKAGE.rglob("__init__.py"):
        ignore_bytecode(init.parent)
    spec = spec_from_file_location(_PACKAGE.name, init := _PACKAGE / "__init__.py")
    assert spec
    package = sys.modules[spec.name] = module_from_spec(spec)
    exec(compile(init.read_bytes(), init, "exec"), vars(package))
if __name__ == "__main__":
    from paper_repro.pipeline.freshness.recipe import Recipe

    os.environ["MPLBACKEND"] = "agg"  # a notebook sets a backend that may not be installed here
    run, settings, *files = sys.argv[1:]
    split = files.index("--")
    Recipe(run, ast.literal_eval(settings), files[:split], files[split + 1 :]).carry_out()
