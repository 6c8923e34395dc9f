# A job whose settings name a user's file always runs again.

from paper_repro.pipeline.config import entrants


rule approximation:
    """One rule for the poles, in all the views."""
    output:
        "results/approximations/{name}.npz",
    log:
        "results/logs/approximations/{name}.log",
    conda:
        ENVIRONMENT
    params:
        run="experiments.approximations",
        settings=lambda wildcards: entrants.rule_settings(
            config["approximations"], wildcards.name
        ),
    shell:
        JOB


rule approximation_data:
    """All rules for the poles, in one file."""
    input:
        lambda wildcards: expand(
            "results/approximations/{name}.npz",
            name=entrants.rules(config["approximations"]),
        ),
    output:
        "results/approximations.npz",
    log:
        "results/logs/approximations.log",
    conda:
        ENVIRONMENT
    params:
        run="pipeline.jobs.rank_rules",
        settings=config["approximations"],
    shell:
        JOB


rule approximation_tables:
    """The measures and the poles of all rules, as CSV and LaTeX."""
    input:
        "results/approximations.npz",
    output:
        "results/approximations.csv",
        "results/approximations.tex",
        "results/approximations_tables.tex",
        "results/approximations_poles.csv",
    log:
        "results/logs/approximation_tables.log",
    conda:
        ENVIRONMENT
    params:
        run="pipeline.jobs.rank_rules",
        settings={},
    shell:
        JOB
