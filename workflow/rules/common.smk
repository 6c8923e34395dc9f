# What the rules share. JOB starts the module params.run with params.settings, the inputs and the
# outputs. The guard makes a job run again if any of those, or the module's code, has changed.

from paper_repro.pipeline import catalogue
from paper_repro.pipeline.layout import PROJECT
from paper_repro.pipeline.report.description import Description
from paper_repro.pipeline.report.summary import summary
from paper_repro.pipeline.wiring import JOB, JOB_ON_TERMINAL, ONE_THREAD, connect

guard = connect(config, workflow)
workflow.register_resource("timing", 1)

ENVIRONMENT = PROJECT / "environment.yml"
STYLE = {"style": config["style"]}
QUICK_SECTIONS = {name: config[name] for name in catalogue.DATASETS.values()}


def in_report(path, caption, category):
    """Mark an output for Snakemake's report, which is refused if any output is stale."""

    def checked_category(wildcards):
        guard.refuse_stale_report()  # only a report asks for a category
        return category

    return report(path, caption=f"../report/{caption}", category=checked_category)


def figure(stem, category="The paper's figures"):
    """Return the files of a figure: two pictures, and the points that they show."""
    return [
        in_report(f"{stem}.png", "figure.rst", category),
        f"{stem}.pdf",
        f"{stem}.csv",
    ]


def images(names):
    """Return those files for several figures."""
    return expand("figures/{name}.{kind}", name=names, kind=["png", "pdf", "csv"])


def about(wildcards, output):
    """Return a figure's caption, parameters and code, for Snakemake's report."""
    return Description(Path(output[0]).stem, config)
