"""Judges every job by what its rule says: while Snakemake plans, and again when it has ended."""

import os
import sys
import time
from collections.abc import Callable
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

from paper_repro.pipeline.freshness.imports import syntax_problem
from paper_repro.pipeline.freshness.ownership import refuse_foreign_file
from paper_repro.pipeline.freshness.provenance import provenance
from paper_repro.pipeline.freshness.recipe import Recipe
from paper_repro.pipeline.npz import NewerFormatError


class Guard:
    """Forces the stale jobs among those whose rule `is_ours`.

    With `compare_libraries`, a new version of a library makes its outputs stale.
    """

    def __init__(self, workflow: Any, is_ours: Callable[[Any], bool], compare_libraries: bool):
        self._workflow, self._is_ours, self._folder = workflow, is_ours, Path.cwd()
        self._compare_libraries, self._is_reported = compare_libraries, False
        self._recipes: dict[Any, Recipe] = {}

    def watch(self, dag: Any) -> None:
        """Judge the jobs of this plan, just before Snakemake decides which of them to run."""
        decide, self._recipes = dag.update_needrun, {}

        async def update_needrun(*arguments: Any, **options: Any) -> None:
            for job in dag.jobs:
                if job not in self._recipes and job.output and self._is_ours(job.rule):
                    dag.forcefiles.update(job.output if self._must_run(job) else ())
            await decide(*arguments, **options)

        dag.update_needrun = update_needrun

    def _must_run(self, job: Any) -> bool:
        files = [*map(str, job.input)], [*map(str, job.output)]
        recipe = self._recipes[job] = Recipe(job.params.run, job.params.settings, *files)
        refuse_foreign_file(recipe.outputs, traces=[recipe.stamp, *job.log])
        present = [path for path in map(Path, recipe.outputs) if path.exists()]
        for path in present:
            with suppress(OSError):  # Snakemake fails a job whose input is dated in the future
                if path.stat().st_mtime > time.time():
                    os.utime(path)
        # Nobody can know all that a user's own code depends on, so it always runs again.
        return (not self._is_fresh(recipe) and bool(present)) or bool(recipe.users_files)

    def refuse_stale_report(self) -> None:
        """Stop if an output is not what this configuration makes, as a report would say it is."""
        if not self._is_reported and (stale := self._first_stale()):
            sys.exit(
                f"No report: {stale} was not made with these parameters and this code. Repeat "
                "the options that made it, or add --report-after-run to make it again."
            )
        self._is_reported = True

    def check_at_exit(self) -> None:
        """Make a run fail if it has ended well and yet left a stale output.

        Snakemake calls no handler in a module, or when there is nothing to be done.
        """
        workflow, problem = self._workflow, None
        try:
            has_run = workflow.scheduler is not None and not (workflow.dryrun or workflow.touch)
            if has_run and not any(workflow.dag.needrun_jobs()):
                provenance.cache_clear()
                with chdir(self._folder):
                    if stale := self._first_stale():
                        problem = f"{stale} is stale, though the run has ended. Run it again."
        except (Exception, SystemExit) as error:  # Python would ignore it, and exit with 0
            problem = f"The outputs could not be checked: {error!r}"
        if problem:
            sys.stdout.flush()
            print(problem, file=sys.stderr, flush=True)
            os._exit(1)

    def _first_stale(self) -> str | None:
        jobs = (job for job in self._workflow.dag.jobs if job in self._recipes)
        # A file that a reader's rule marks as temp() is gone by now.
        kept = (j for j in jobs if not any(f.flags.get("temp") for f in (*j.input, *j.output)))
        return next((job.output[0] for job in kept if not self._is_fresh(self._recipes[job])), None)

    def _is_fresh(self, recipe: Recipe) -> bool:
        try:
            return recipe.is_fresh(self._compare_libraries)
        except NewerFormatError as error:
            sys.exit(str(error))
        except SyntaxError as error:
            sys.exit(syntax_problem(error))
