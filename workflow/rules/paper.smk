# The paper, in its own order. Numbers such as (35) are those of its equations.
# run="experiments.NAME" calls compute(**settings) in paper_repro/experiments/NAME.py, and
# run="plots.NAME" calls draw() in paper_repro/plots/NAME.py. The config is workflow/config.yaml.


rule tau_choice:
    """The error E at its minimiser tau* and at tau hat of (35), for one order p."""
    output:
        "results/tau_p{order}.npz",
    log:
        "results/logs/tau_p{order}.log",
    wildcard_constraints:
        order="[1-6]",
    conda:
        ENVIRONMENT
    params:
        run="experiments.tau_choice",
        settings=lambda wildcards: config["tau_choice"]
        | {"order": int(wildcards.order)},
    shell:
        JOB


rule tau_star:
    """Figures 1 and 2: the error E at its minimiser tau*, and at tau hat of (35)."""
    input:
        "results/tau_p1.npz",
        "results/tau_p3.npz",


rule fig01:
    """Figure 1: E against k, at order p = 1."""
    input:
        "results/tau_p1.npz",
    output:
        figure("figures/fig01_tau_p1"),
    log:
        "results/logs/fig01_tau_p1.draw.log",
    conda:
        ENVIRONMENT
    params:
        run="plots.fig01_tau_p1",
        settings=STYLE,
        about=about,
    shell:
        JOB


rule fig02:
    """Figure 2: E against k, at order p = 3."""
    input:
        "results/tau_p3.npz",
    output:
        figure("figures/fig02_tau_p3"),
    log:
        "results/logs/fig02_tau_p3.draw.log",
    conda:
        ENVIRONMENT
    params:
        run="plots.fig02_tau_p3",
        settings=STYLE,
        about=about,
    shell:
        JOB


rule weight_errors:
    """Figure 3: the error E_j of each weight, equation (20)."""
    output:
        "results/componentwise.npz",
    log:
        "results/logs/componentwise.log",
    conda:
        ENVIRONMENT
    params:
        run="experiments.componentwise",
        settings=config["componentwise"],
    shell:
        JOB


rule fig03:
    """Figure 3: E_j, beside the error of the truncated series."""
    input:
        "results/componentwise.npz",
    output:
        figure("figures/fig03_componentwise"),
    log:
        "results/logs/fig03_componentwise.draw.log",
    conda:
        ENVIRONMENT
    params:
        run="plots.fig03_componentwise",
        settings=STYLE,
        about=about,
    shell:
        JOB


rule consistency_q:
    """Figures 4 to 6: the consistency functions (48), (50) and (51)."""
    output:
        "results/consistency.npz",
    log:
        "results/logs/consistency.log",
    conda:
        ENVIRONMENT
    params:
        run="experiments.consistency",
        settings=config["consistency"],
    shell:
        JOB


rule fig04:
    """Figure 4: q of (48)."""
    input:
        "results/consistency.npz",
    output:
        figure("figures/fig04_q"),
    log:
        "results/logs/fig04_q.draw.log",
    conda:
        ENVIRONMENT
    params:
        run="plots.fig04_q",
        settings=STYLE,
        about=about,
    shell:
        JOB


rule fig05:
    """Figure 5: q tilde of (50)."""
    input:
        "results/consistency.npz",
    output:
        figure("figures/fig05_q_tilde"),
    log:
        "results/logs/fig05_q_tilde.draw.log",
    conda:
        ENVIRONMENT
    params:
        run="plots.fig05_q_tilde",
        settings=STYLE,
        about=about,
    shell:
        JOB


rule fig06:
    """Figure 6: q bar of (51)."""
    input:
        "results/consistency.npz",
    output:
        figure("figures/fig06_q_bar"),
    log:
        "results/logs/fig06_q_bar.draw.log",
    conda:
        ENVIRONMENT
    params:
        run="plots.fig06_q_bar",
        settings=STYLE,
        about=about,
    shell:
        JOB


rule stability_boundaries:
    """Figure 7: the generating function (7) on the unit circle."""
    output:
        "results/stability.npz",
    log:
        "results/logs/stability.log",
    conda:
        ENVIRONMENT
    params:
        run="experiments.stability",
        settings=config["stability"],
    shell:
        JOB


rule fig07:
    """Figure 7: the boundaries of the stability regions."""
    input:
        "results/stability.npz",
    output:
        figure("figures/fig07_stability"),
    log:
        "results/logs/fig07_stability.draw.log",
    conda:
        ENVIRONMENT
    params:
        run="plots.fig07_stability",
        settings=STYLE,
        about=about,
    shell:
        JOB


rule nigmatullin:
    """Figure 8: equation (52), by FBDF1 (36) and by the k-step method (40), (41)."""
    output:
        "results/nigmatullin.npz",
    log:
        "results/logs/nigmatullin.log",
    conda:
        ENVIRONMENT
    params:
        run="experiments.nigmatullin",
        settings=config["nigmatullin"],
    shell:
        JOB


rule fig08:
    """Figure 8: the error of each step, at tau = 1 and at tau hat."""
    input:
        "results/nigmatullin.npz",
    output:
        figure("figures/fig08_nigmatullin"),
    log:
        "results/logs/fig08_nigmatullin.draw.log",
    conda:
        ENVIRONMENT
    params:
        run="plots.fig08_nigmatullin",
        settings=STYLE,
        about=about,
    shell:
        JOB


rule fokker_planck:
    """Figures 9 and 10: equation (53), by the same two methods."""
    output:
        "results/fokker_planck.npz",
    log:
        "results/logs/fokker_planck.log",
    conda:
        ENVIRONMENT
    params:
        run="experiments.fokker_planck",
        settings={k: v for k, v in config["fokker_planck"].items() if k != "snapshots"},
    shell:
        JOB


rule fig09:
    """Figure 9: both solutions at three times."""
    input:
        "results/fokker_planck.npz",
    output:
        figure("figures/fig09_fokker_planck"),
    log:
        "results/logs/fig09_fokker_planck.draw.log",
    conda:
        ENVIRONMENT
    params:
        run="plots.fig09_fokker_planck",
        settings=STYLE | {"snapshots": config["fokker_planck"]["snapshots"]},
        about=about,
    shell:
        JOB


rule fig10:
    """Figure 10: the difference between them at each step."""
    input:
        "results/fokker_planck.npz",
    output:
        figure("figures/fig10_fokker_planck_difference"),
    log:
        "results/logs/fig10_fokker_planck_difference.draw.log",
    conda:
        ENVIRONMENT
    params:
        run="plots.fig10_fokker_planck_difference",
        settings=STYLE,
        about=about,
    shell:
        JOB
