rule check_claims:
    """The claims of one topic."""
    input:
        wiring.claim_inputs,
    output:
        part="results/claims/{topic}.json",
    log:
        "results/logs/claims_{topic}.log",
    wildcard_constraints:
        topic="|".join(catalogue.TOPICS),
    conda:
        "../../environment.yml"
    params:
        job=wiring.job,
    shell:
        "{params.job} check_claims"
        " {wildcards.topic} {output.part:q} {input:q} >{log:q} 2>&1"


rule ledger:
    """The claims of all topics, in one file."""
    input:
        wiring.ledger_inputs,
    output:
        json="results/claims.json",
        html=report(
            "results/claims.html",
            caption="../report/ledger.rst",
            category=wiring.ledger_category,
        ),
        tex="results/claims.tex",
    log:
        "results/logs/ledger.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=wiring.job,
    shell:
        "{params.job} ledger {output.json:q} {output.html:q} {output.tex:q}"
        " {input:q} >{log:q} 2>&1"


rule article:
    """The report, results/report.html."""
    input:
        wiring.report_inputs,
    output:
        html="results/report.html",
    log:
        "results/logs/report.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=wiring.job,
        config=wiring.quick_sections,
    shell:
        "{params.job} article"
        " {params.config:q} {output.html:q} {input:q} >{log:q} 2>&1"
