from paper_repro.pipeline.targets.compare import (
    COMPARE_TABLES,
    JUDGE,
    PAIR,
    CompareWiring,
)

pairs = CompareWiring(wiring)


# As in the benchmark, `threads: 4096` makes each timing run alone.


rule compare_reference:
    """The reference solve for a user's problem. Its progress goes to the terminal."""
    input:
        pairs.judge_inputs,
    output:
        JUDGE,
    log:
        "results/logs/compare/{problem}.reference.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=wiring.job,
        parameters=pairs.judge_parameters,
        files=pairs.judge_files,
        # A param whose function takes `output` is not compared, so a new limit reruns nothing.
        limit=lambda wildcards, output: config["compare"]["reference_time_limit"],
    shell:
        "{params.job} solve_reference {params.parameters:q} {params.limit} {output:q}"
        " {params.files:q} >{log:q}"


rule compare_pair:
    """One solver on one problem."""
    input:
        pairs.pair_inputs,
    output:
        data=PAIR,
    log:
        "results/logs/compare/{problem}-{solver}.log",
    wildcard_constraints:
        problem="[^-/]+",
    localrule: True
    conda:
        "../../environment.yml"
    threads: 4096
    params:
        job=wiring.timed_job,
        parameters=pairs.pair_parameters,
        files=pairs.pair_files,
    shell:
        "{params.job} compute compare {params.parameters:q} {output.data:q} {params.files:q}"
        " {input:q} >{log:q} 2>&1"


rule compare_rows:
    """All solvers on all problems, in one file."""
    input:
        pairs.compare_inputs,
    output:
        data="results/compare.npz",
    log:
        "results/logs/compare.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=wiring.job,
        parameters=wiring.as_param("compare"),
    shell:
        "{params.job} join {params.parameters:q} {output.data:q} {input:q} >{log:q} 2>&1"


rule compare_table:
    """The comparison as tables."""
    input:
        pairs.compare_table_inputs,
    output:
        COMPARE_TABLES,
    log:
        "results/logs/compare_table.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=wiring.job,
    shell:
        "{params.job} scorecard {input:q} {output:q} >{log:q} 2>&1"
