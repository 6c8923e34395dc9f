# A cell's parameters are all in its name, so any grid that contains it reuses it.

import json


rule atlas_cell:
    """tau* and the errors for one alpha, k, N and p."""
    output:
        "results/atlas/p{order}_n{n_steps}_k{n_poles}_alpha{alpha}.npz",
    log:
        "results/logs/atlas/p{order}_n{n_steps}_k{n_poles}_alpha{alpha}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=5,
    params:
        run="experiments.atlas_cell",
        settings=lambda wildcards: {k: json.loads(v) for k, v in wildcards.items()},
    shell:
        JOB


rule atlas_grid:
    """All cells of the atlas, in one file."""
    input:
        expand(
            "results/atlas/p{order}_n{n_steps}_k{n_poles}_alpha{alpha}.npz",
            **config["atlas"],
        ),
    output:
        "results/atlas.npz",
    log:
        "results/logs/atlas.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        run="pipeline.jobs.gather",
        settings=config["atlas"],
    shell:
        JOB
