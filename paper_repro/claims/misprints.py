"""Misprints that affect an implementer. Text between dollar signs is LaTeX."""

from typing import NamedTuple

from paper_repro.markup import markdown_table


class Misprint(NamedTuple):
    """A place in the paper, what it prints, what to read there, and why."""

    where: str
    printed: str
    read: str
    why: str


MISPRINTS = (
    Misprint(
        "Section 1, (8)",
        r"$n \ge m$",
        r"$n \ge m + 1$",
        r"At $n = m$, (8) uses $g(t_0, y_0)$, which the method of (40) and (41) never does. At "
        r"$\hat{\tau}$, with $N$ well above $4k$, that one term ruins the result. At $\tau = 1$ "
        "it does far less harm. The claim fbdf-starting-values has the errors.",
    ),
    Misprint(
        "Section 1, after (8)",
        r"$m - 1$ starting values",
        r"$m$ starting values",
        r"With (8) used from $n = m + 1$, the start must give $y_m$ too, as (40) does.",
    ),
    Misprint(
        "Section 3, (22)",
        r"$\lvert r_j\rvert + \lvert r_{j-1}\rvert$",
        r"$\lvert r_{j+1}\rvert + \lvert r_j\rvert$",
        r"The line before it takes component $j+1$ of $A_1 r$.",
    ),
    Misprint(
        "Section 5, after (53)",
        r"$J_{i,i-1}$ and $J_{i-1,i}$ for $i = 1, \ldots, s-1$",
        r"$i = 2, \ldots, s$",
        "The matrix has no row or column 0.",
    ),
)

SCOPE = (
    "The paper's experiments use (40) and (41), which are printed correctly, so no misprint "
    "affects its figures. A program written from (8) alone is affected."
)

REMARKS = (
    r"The shift in (22) carries into Theorem 2, which is false as printed for $\tau$ near 1. Its "
    r"bound is a constant times a function $\Psi$ of $j$. "
    r"Averaging $\Psi$ over $j$ and $j + 1$ is not enough to repair it, because the theorem also "
    r"uses the limit in Lemma 1 as a bound. With that average and the further factor "
    r"$\Gamma(k + \alpha)\Gamma(k + 1 - \alpha) / \Gamma(k + 1/2)^2$, the bound held in every case "
    "that we tried. The claim error-bound in the ledger has the measurements.",
    r"Equation (3) is not a misprint, but a convention to know: its weights multiply $y_j$, where "
    r"an implementation needs $y_j - y_0$, as in (36) and (40).",
)

_PAGE = """\
# Misprints that affect an implementer

<!-- Generated from paper_repro/claims/misprints.py by the refresh_baseline target. -->

These concern the text of arXiv:1405.5011.
{scope}

"""


def markdown_page() -> str:
    """Return docs/misprints.md."""
    rows = markdown_table(("Where", "As printed", "Read", "Why"), *MISPRINTS)
    return _PAGE.format(scope=SCOPE) + rows + "".join(f"\n{remark}\n" for remark in REMARKS)
