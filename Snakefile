# The targets. workflow/rules/ says how their files are made.


include: "workflow/rules/package.smk"
include: "workflow/rules/common.smk"


report: "workflow/report/workflow.rst"


include: "workflow/rules/paper.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/claims.smk"
include: "workflow/rules/regression.smk"
include: "workflow/rules/atlas.smk"
include: "workflow/rules/benchmark.smk"
include: "workflow/rules/compare.smk"
include: "workflow/rules/approximations.smk"


onsuccess:
    logger.info(summary(workflow.dag), extra={"event": "summary"})


rule all:
    """The figures, the claims and the report."""
    default_target: True
    input:
        images(catalogue.PAPER_FIGURES),
        images(catalogue.QUICK_EXTRAS),
        rules.ledger.output,
        rules.article.output,


rule figures:
    """The paper's ten figures."""
    input:
        images(catalogue.PAPER_FIGURES),


rule extras:
    """The quick figures beyond the paper."""
    input:
        images(catalogue.QUICK_EXTRAS),


rule claims:
    """The verdicts on the paper's claims."""
    input:
        rules.ledger.output,


rule atlas:
    """Two heat maps on the choice of tau."""
    input:
        images(catalogue.ATLAS_FIGURES),


rule savings:
    """The memory and time that the paper's method saves."""
    input:
        images(["extra_savings"]),


rule benchmark:
    """The solver against its peers."""
    input:
        images(catalogue.BENCHMARK_FIGURES),
        rules.benchmark_table.output,


rule compare:
    """Your own solvers beside ours."""
    input:
        images(["compare"]),
        rules.compare_table.output,


rule approximations:
    """Your own rules for the poles beside the paper's."""
    input:
        images(catalogue.APPROXIMATION_FIGURES),
        rules.approximation_tables.output,
