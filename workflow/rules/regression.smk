# Neither rule has an output, so both always run, and neither reads results/. The job writes its
# full list to a log of its own, because Snakemake prints the whole of a failed rule's log.


rule regression:
    """Compare fresh results with the stored baseline."""
    log:
        "results/logs/regression.stderr.log",
    conda:
        "../../environment.yml"
    params:
        job=wiring.job,
        parameters=wiring.quick_sections,
    shell:
        "{params.job} regression compare {params.parameters:q} 2>{log:q}"


rule refresh_baseline:
    """Accept an intended change of the results."""
    log:
        "results/logs/refresh_baseline.stderr.log",
    conda:
        "../../environment.yml"
    params:
        job=wiring.job,
        parameters=wiring.quick_sections,
    shell:
        "{params.job} regression refresh {params.parameters:q} 2>{log:q}"
