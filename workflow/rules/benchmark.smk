# Snakemake lowers `threads: 4096` to all the cores that it has, so nothing runs beside a timing.
# With --jobs it does not count threads, and then the resource `timing` keeps the timings apart.


rule benchmark_part:
    """One group of timings."""
    output:
        "results/benchmark/{part}.npz",
    log:
        "results/logs/benchmark/{part}.log",
    wildcard_constraints:
        part="|".join(catalogue.BENCHMARK_PARTS),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 4096
    resources:
        timing=1,
    params:
        run="experiments.benchmark",
        settings=lambda wildcards: config["benchmark"] | {"part": wildcards.part},
    shell:
        ONE_THREAD + JOB


rule measure:
    """All timings, in one file."""
    input:
        expand("results/benchmark/{part}.npz", part=catalogue.BENCHMARK_PARTS),
    output:
        "results/benchmark.npz",
    log:
        "results/logs/benchmark.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        run="pipeline.jobs.join",
        settings=config["benchmark"],
    shell:
        JOB


rule benchmark_table:
    """The timings as tables."""
    input:
        "results/benchmark.npz",
    output:
        "results/benchmark.md",
    log:
        "results/logs/benchmark_table.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        run="pipeline.jobs.scorecard",
        settings={},
    shell:
        JOB_ON_TERMINAL


rule measure_savings:
    """The memory and time of the full FBDF1, and of the short recursions."""
    output:
        "results/savings.npz",
    log:
        "results/logs/savings.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 4096
    resources:
        timing=1,
    params:
        run="experiments.savings",
        settings=config["savings"],
    shell:
        ONE_THREAD + JOB
