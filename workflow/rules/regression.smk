# Neither rule has an output, so both always run, and neither reads results/. The job writes its
# full list to a log of its own, because Snakemake prints the whole of a failed rule's log.


rule regression:
    """Compare fresh results with the stored baseline."""
    log:
        "results/logs/regression.stderr.log",
    conda:
        ENVIRONMENT
    threads: 8
    params:
        run="pipeline.jobs.regression",
        settings=lambda wildcards, threads: dict(
            action="compare", config=QUICK_SECTIONS, cores=threads
        ),
    shell:
        ONE_THREAD + JOB_ON_TERMINAL


rule refresh_baseline:
    """Accept an intended change of the results."""
    log:
        "results/logs/refresh_baseline.stderr.log",
    conda:
        ENVIRONMENT
    threads: 8
    params:
        run="pipeline.jobs.regression",
        settings=lambda wildcards, threads: dict(
            action="refresh", config=QUICK_SECTIONS, cores=threads
        ),
    shell:
        ONE_THREAD + JOB_ON_TERMINAL
