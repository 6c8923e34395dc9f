"""What all rules share: the checked configuration, the command of a job, and the guard."""

import atexit
import inspect
import os
import sys
from pathlib import Path
from typing import Any

from snakemake.utils import available_cpu_count

from paper_repro.pipeline.cli import folders, usage
from paper_repro.pipeline.config import command_line
from paper_repro.pipeline.config.reading import ConfigError
from paper_repro.pipeline.config.schema import resolve
from paper_repro.pipeline.freshness import recovery
from paper_repro.pipeline.freshness.guard import Guard
from paper_repro.pipeline.layout import PACKAGE, SNAKEFILE

# The two paths come from the environment, so that Snakemake reruns nothing when the project moves.
_LAUNCH = (
    '"$PAPER_REPRO_PYTHON" -P "$PAPER_REPRO_LAUNCHER" '
    "{params.run:q} {params.settings:q} {input:q} -- {output:q}"
)
JOB = _LAUNCH + " >{log:q} 2>&1"
JOB_ON_TERMINAL = _LAUNCH + " 2>{log:q}"  # only its errors go to the log
# Snakemake would give the linear algebra of a job as many threads as the job has cores.
ONE_THREAD = (
    "env OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 GOTO_NUM_THREADS=1 MKL_NUM_THREADS=1 "
    "NUMEXPR_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1 "
)


def _is_ours(rule: Any) -> bool:
    return _LAUNCH in (rule.shellcmd or "")


def connect(config: dict[str, Any], workflow: Any) -> Guard:
    """Check and complete the configuration in place, and put the workflow under the guard."""
    # The callers tell a command from Snakemake's API, and bare snakemake from ours.
    callers = {frame.frame.f_globals.get("__name__") for frame in inspect.stack(0)}
    is_command = workflow.is_main_process and "snakemake.cli" in callers
    is_module = Path(str(workflow.main_snakefile)).resolve() != SNAKEFILE
    try:
        if is_command and "paper_repro.pipeline.cli.command" not in callers:
            if not is_module and (problem := folders.problem_with(Path.cwd())):
                sys.exit(problem)
            command_line.refuse_losses(sys.argv[1:], workflow.overwrite_configfiles)
        config.update(resolve(config))
    except ConfigError as error:
        sys.exit(f"Configuration error: {error}")
    if not hasattr(workflow, "paper_repro"):  # several modules of one workflow share it
        workflow.paper_repro = _Hook(workflow, is_command, is_module)
    guard: Guard = workflow.paper_repro.guard
    return guard


class _Hook:
    """Our one hook into Snakemake. It acts when all rules are read, and the plan is to be built."""

    def __init__(self, workflow: Any, is_command: bool, is_module: bool) -> None:
        self._workflow, self._is_module, self._is_first = workflow, is_module, True
        conda = any(m.name == "CONDA" for m in workflow.deployment_settings.deployment_method)
        os.environ["PAPER_REPRO_PYTHON"] = "python" if conda else sys.executable
        os.environ["PAPER_REPRO_LAUNCHER"] = str(PACKAGE / "pipeline" / "launch.py")
        # Under conda the jobs have their own libraries, which Snakemake watches.
        self.guard = Guard(workflow, _is_ours, not conda)
        if workflow.is_main_process:
            self._build, workflow._build_dag = workflow._build_dag, self._build_dag
        if is_command:
            atexit.register(self.guard.check_at_exit)
            # A default in the profile would override --jobs, and the cores of a cluster's profile.
            if (given := workflow.resource_settings).cores is None and given.nodes is None:
                given.cores = workflow.global_resources["_cores"] = available_cpu_count()

    def _build_dag(self) -> None:
        workflow = self._workflow
        for target in () if self._is_module else workflow.dag_settings.targets:
            usage.refuse_unknown(target, workflow.rules)
        if self._is_first:
            ours = [*filter(_is_ours, workflow.rules)]
            recovery.take_over(workflow.rules, ours, unlock="--unlock" in sys.argv)
        self._is_first = False
        self.guard.watch(workflow.dag)
        self._build()
