rule compute:
    """The data of an extra figure."""
    output:
        "results/{dataset}.npz",
    log:
        "results/logs/{dataset}.log",
    wildcard_constraints:
        dataset="|".join(catalogue.QUICK_EXTRAS.values()),
    conda:
        ENVIRONMENT
    params:
        run="experiments.{dataset}",
        settings=lambda wildcards: config[wildcards.dataset],
    shell:
        JOB


rule draw:
    """A figure beyond the paper, from its data."""
    input:
        lambda wildcards: f"results/{catalogue.FIGURES[wildcards.figure]}.npz",
    output:
        figure("figures/{figure}", "Beyond the paper"),
    log:
        "results/logs/{figure}.draw.log",
    wildcard_constraints:
        figure="|".join(sorted(catalogue.FIGURES.keys() - catalogue.PAPER_FIGURES)),
    conda:
        ENVIRONMENT
    params:
        run="plots.{figure}",
        settings=STYLE,
        about=about,
    shell:
        JOB
