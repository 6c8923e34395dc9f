rule check_claims:
    """The claims of one topic."""
    input:
        lambda wildcards: expand("results/{d}.npz", d=catalogue.TOPICS[wildcards.topic]),
    output:
        "results/claims/{topic}.json",
    log:
        "results/logs/claims_{topic}.log",
    wildcard_constraints:
        topic="|".join(catalogue.TOPICS),
    conda:
        ENVIRONMENT
    params:
        run="claims.{topic}",
        settings={},
    shell:
        JOB


rule ledger:
    """The claims of all topics, in one file."""
    input:
        expand("results/claims/{topic}.json", topic=catalogue.TOPICS),
    output:
        "results/claims.json",
        in_report("results/claims.html", "ledger.rst", "Claims"),
        "results/claims.tex",
    log:
        "results/logs/ledger.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        run="pipeline.jobs.ledger",
        settings={},
    shell:
        JOB


rule article:
    """The report, results/report.html."""
    input:
        "results/claims.json",
        expand("figures/{name}.png", name=catalogue.PAPER_FIGURES),
        expand("figures/{name}.png", name=catalogue.QUICK_EXTRAS),
        expand("results/{name}.npz", name=catalogue.DATASETS),
    output:
        "results/report.html",
    log:
        "results/logs/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        run="pipeline.jobs.article",
        settings=QUICK_SECTIONS,
    shell:
        JOB
