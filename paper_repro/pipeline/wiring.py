"""The inputs and params of the rules. Three targets have wiring of their own, in `targets/`."""

import atexit
import inspect
import json
import shlex
import sys
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

from snakemake.utils import available_cpu_count

from paper_repro.pipeline import catalogue
from paper_repro.pipeline.cli.folders import problem_with
from paper_repro.pipeline.config import command_line
from paper_repro.pipeline.config.reading import ConfigError
from paper_repro.pipeline.config.schema import resolve
from paper_repro.pipeline.freshness import recipes
from paper_repro.pipeline.freshness.stale_jobs import Freshness
from paper_repro.pipeline.layout import PACKAGE, SNAKEFILE
from paper_repro.pipeline.report.description import Description
from paper_repro.pipeline.report.summary import summary

CELL = "results/atlas/p{order}_n{n_steps}_k{n_poles}_alpha{alpha}.npz"
_ONE_THREAD = (
    "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 GOTO_NUM_THREADS=1 MKL_NUM_THREADS=1 "
    "NUMEXPR_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1"
)


def as_json(parameters: object) -> str:
    """Return parameters as one string, which Snakemake compares whole and a shell can carry."""
    return json.dumps(parameters, sort_keys=True)


class Wiring:
    """Checks the configuration, completes it in place, and answers the rules' questions.

    Each rule's input comes from a method here, which also judges that job's outputs by their
    recipe. Snakemake's own tests need its metadata and trust timestamps.

    Snakemake does not compare a param whose function takes `output`. That keeps the
    interpreter's path and the report's text from triggering reruns.
    """

    def __init__(self, config: dict[str, Any], workflow: Any) -> None:
        # The callers tell a command from Snakemake's API, and bare snakemake from ours.
        callers = {frame.frame.f_globals.get("__name__") for frame in inspect.stack(0)}
        is_command = workflow.is_main_process and "snakemake.cli" in callers
        try:
            if is_command and "paper_repro.pipeline.cli.command" not in callers:
                is_module = Path(str(workflow.main_snakefile)).resolve() != SNAKEFILE
                if not is_module and (problem := problem_with(Path.cwd())):
                    sys.exit(problem)
                command_line.refuse_losses(sys.argv[1:], workflow.overwrite_configfiles)
            config.update(resolve(config))
        except ConfigError as error:
            sys.exit(f"Configuration error: {error}")
        self.config, self._workflow = config, workflow
        methods = workflow.deployment_settings.deployment_method
        self._conda = any(method.name == "CONDA" for method in methods)
        self.quick_sections = as_json({s: config[s] for s in catalogue.DATASETS.values()})
        # Under conda the jobs have their own libraries, which Snakemake watches.
        self._freshness = freshness = Freshness(workflow, compare_libraries=not self._conda)
        self.force_if_stale, self.located = freshness.inputs, freshness.located
        if is_command:
            atexit.register(freshness.check_at_exit)
            # A default in the profile would override --jobs, and the cores of a cluster's profile.
            if (given := workflow.resource_settings).cores is None and given.nodes is None:
                given.cores = workflow.global_resources["_cores"] = available_cpu_count()

    def job(self, wildcards: Any, output: Any) -> str:
        """Return the start of a job's command: this interpreter, with this copy of the package."""
        python = "python" if self._conda else sys.executable
        return shlex.join([python, "-P", str(PACKAGE / "pipeline" / "launch.py")])

    def timed_job(self, wildcards: Any, output: Any) -> str:
        """Return the same for a job that is timed, whose linear algebra gets one thread."""
        return f"env {_ONE_THREAD} {self.job(wildcards, output)}"

    def section(self, name: str) -> str:
        return as_json(self.config[name])

    def as_param(self, name: str) -> Callable[[Any], str]:
        """Return a section as a function. In plain text, Snakemake takes {b} for a wildcard."""
        return lambda wildcards: self.section(name)

    def parameters(self, dataset: str) -> str:
        return as_json(catalogue.parameters(dataset, self.config))

    def rerun_if_stale(self, *datasets: str) -> Callable[[Any], list[str]]:
        """Return an input function that forces the job of these data sets if one is stale.

        It lists no files. An input function is the one hook that Snakemake calls while it plans.
        """
        jobs = [
            recipes.compute(
                catalogue.DATASETS.get(name, name), self.parameters(name), f"results/{name}.npz"
            )
            for name in datasets
        ]
        return lambda wildcards: [path for job in jobs for path in self.force_if_stale(job)]

    def cell_parameters(self, wildcards: Any) -> str:
        return as_json({key: json.loads(value) for key, value in wildcards.items()})

    def cell_inputs(self, wildcards: Any) -> list[str]:
        output = CELL.format(**dict(wildcards.items()))
        return self.force_if_stale(
            recipes.compute("atlas_cell", self.cell_parameters(wildcards), output)
        )

    def atlas_inputs(self, wildcards: Any) -> list[str]:
        grid = self.config["atlas"]
        cells = [CELL.format(**dict(zip(grid, c, strict=True))) for c in product(*grid.values())]
        return self.force_if_stale(
            recipes.gather(self.section("atlas"), "results/atlas.npz", cells)
        )

    def figure_options(self, wildcards: Any) -> str:
        options = catalogue.options(wildcards.figure, self.config)
        return as_json(options | {"style": self.config["style"]})

    def figure_inputs(self, wildcards: Any) -> list[str]:
        name, options = wildcards.figure, self.figure_options(wildcards)
        data, outputs = f"results/{catalogue.FIGURES[name]}.npz", catalogue.images([name])
        return self.force_if_stale(recipes.draw(name, options, data, outputs))

    def figure_category(self, wildcards: Any) -> str:
        self._freshness.refuse_stale_report()  # only a report asks for a category
        in_paper = wildcards.figure in catalogue.PAPER_FIGURES
        return "The paper's figures" if in_paper else "Beyond the paper"

    def ledger_category(self, wildcards: Any) -> str:
        self._freshness.refuse_stale_report()
        return "Claims"

    def figure_description(self, wildcards: Any, output: Any) -> Description:
        return Description(wildcards.figure, self.config)

    def claim_inputs(self, wildcards: Any) -> list[str]:
        topic = wildcards.topic
        data = [f"results/{name}.npz" for name in catalogue.TOPICS[topic]]
        return self.force_if_stale(
            recipes.check_claims(topic, f"results/claims/{topic}.json", data)
        )

    def ledger_inputs(self, wildcards: Any) -> list[str]:
        parts = [f"results/claims/{topic}.json" for topic in catalogue.TOPICS]
        return self.force_if_stale(
            recipes.ledger([f"results/claims.{kind}" for kind in ("json", "html", "tex")], parts)
        )

    def report_inputs(self, wildcards: Any) -> list[str]:
        inputs = [
            "results/claims.json",
            *(f"figures/{name}.png" for name in catalogue.PAPER_FIGURES | catalogue.QUICK_EXTRAS),
            *(f"results/{name}.npz" for name in catalogue.DATASETS),
        ]
        return self.force_if_stale(
            recipes.report(self.quick_sections, "results/report.html", inputs)
        )

    def summary(self) -> str:
        """Return what to tell the user after a run."""
        dag = self._workflow.dag
        done = [job for job in dag.jobs if dag.finished(job)]
        return summary(
            made=[str(path) for job in done for path in job.output],
            wanted=[str(path) for job in dag.jobs for path in job.output],
            logs=[str(path) for job in dag.jobs for path in job.log],
        )
