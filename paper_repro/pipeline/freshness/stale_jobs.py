"""Judges a run's outputs by their recipes: while Snakemake plans, and again when it has ended."""

import os
import sys
import time
from contextlib import chdir, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from paper_repro.pipeline.freshness import recovery
from paper_repro.pipeline.freshness.imports import syntax_problem
from paper_repro.pipeline.freshness.ownership import foreign_file
from paper_repro.pipeline.freshness.provenance import provenance
from paper_repro.pipeline.freshness.recipes import Recipe
from paper_repro.pipeline.npz import NewerFormatError


class Freshness:
    """The judge for one use of the workflow, which may be as a module of another.

    With `compare_libraries`, a new version of a library makes its outputs stale.
    """

    def __init__(self, workflow: Any, compare_libraries: bool) -> None:
        self._workflow, self._compare_libraries = workflow, compare_libraries
        self._modifier, self._folder = workflow.modifier.path_modifier, Path.cwd()
        self._recipes: dict[str, Recipe] = {}
        self._is_reported = False

    def located(self, path: str) -> str:
        """Return where a path of the rules really is, after a module's `prefix`."""
        return str(self._modifier.replace_prefix(path, "output"))

    def inputs(self, recipe: Recipe) -> list[str]:
        """Return the results that a job reads, and make it run if its outputs are stale."""
        inputs = [path for path in recipe.inputs if isinstance(path, str)]
        if not self._workflow.is_main_process:
            return inputs
        for path in map(self.located, inputs):
            # Snakemake fails a job whose input is dated after its output.
            with suppress(OSError):
                if Path(path).stat().st_mtime > time.time():
                    os.utime(path)
        files = [self.located(path) if isinstance(path, str) else path for path in recipe.inputs]
        recipe = replace(recipe, inputs=files, outputs=[*map(self.located, recipe.outputs)])
        if not self._recipes:  # all rules are known by now
            recovery.take_over(self._workflow.rules, unlock="--unlock" in sys.argv)
        self._recipes[recipe.outputs[0]] = recipe
        if name := foreign_file(recipe.outputs, [recipe.stamp]):
            sys.exit(
                f"{Path(name).absolute()} is not a file of this workflow, and would be replaced. "
                "Move it, or choose another folder with -d."
            )
        is_fresh = self._is_fresh(recipe, compare_reads=True)
        if not is_fresh and any(map(os.path.exists, recipe.outputs)):
            self._workflow.dag.forcefiles.update(recipe.outputs)
        return inputs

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
                        problem = (
                            f"{stale} is stale, though the run has ended. Delete it and rerun."
                        )
        except (Exception, SystemExit) as error:  # Python would ignore it, and exit with 0
            problem = f"The outputs could not be checked: {error!r}"
        if problem:
            sys.stdout.flush()
            print(problem, file=sys.stderr, flush=True)
            os._exit(1)

    def _first_stale(self) -> str | None:
        """Return a stale output. A user's files do not count, since a job may change them."""
        wanted = {str(path) for job in self._workflow.dag.jobs for path in job.output}
        recipes = self._recipes.items()
        return next((path for path, r in recipes if path in wanted and not self._is_fresh(r)), None)

    def _is_fresh(self, recipe: Recipe, compare_reads: bool = False) -> bool:
        try:
            return recipe.is_fresh(self._compare_libraries, compare_reads)
        except NewerFormatError as error:
            sys.exit(str(error))
        except SyntaxError as error:
            sys.exit(syntax_problem(error))
