# A job whose settings name a user's file always runs again. benchmark.smk explains the resources.

from paper_repro.pipeline.config.entrants import pair_settings, problems, solvers

COMPARE = config["compare"]


rule compare_reference:
    """The reference solve for a user's problem. Its progress goes to the terminal."""
    output:
        "results/compare/{problem}.reference.pickle",
    log:
        "results/logs/compare/{problem}.reference.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        timing=1,
    params:
        run="pipeline.jobs.solve_reference",
        settings=lambda wildcards: {
            "file": problems(COMPARE)[wildcards.problem][1],
            "time_limit": COMPARE["reference_time_limit"],
        },
    shell:
        JOB_ON_TERMINAL


rule compare_pair:
    """One solver on one problem."""
    input:
        # Only a user's own problem needs a reference solve.
        branch(
            lambda wildcards: wildcards.problem not in COMPARE["problems"],
            then="results/compare/{problem}.reference.pickle",
        ),
    output:
        "results/compare/{problem}-{solver}.npz",
    log:
        "results/logs/compare/{problem}-{solver}.log",
    wildcard_constraints:
        problem="[^-/]+",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 4096
    resources:
        timing=1,
    params:
        run="experiments.compare",
        settings=lambda wildcards, input: pair_settings(COMPARE, wildcards, input),
    shell:
        ONE_THREAD + JOB


rule compare_rows:
    """All solvers on all problems, in one file."""
    input:
        lambda wildcards: expand(
            "results/compare/{problem}-{solver}.npz",
            problem=problems(COMPARE),
            solver=solvers(COMPARE),
        ),
    output:
        "results/compare.npz",
    log:
        "results/logs/compare.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        run="pipeline.jobs.join",
        settings=COMPARE,
    shell:
        JOB


rule compare_table:
    """The comparison as tables."""
    input:
        "results/compare.npz",
    output:
        multiext("results/compare", ".md", ".tex", ".csv"),
    log:
        "results/logs/compare_table.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        run="pipeline.jobs.scorecard",
        settings={},
    shell:
        JOB
