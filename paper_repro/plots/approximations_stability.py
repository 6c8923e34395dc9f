"""The boundary of each rule's stability region, which lies outside the curve, as in Figure 7. The
second panel enlarges the origin.
"""

from matplotlib.figure import Figure

from paper_repro.approximations import record
from paper_repro.arrays import Data
from paper_repro.plots import rule_panels, style


def draw(data: Data) -> Figure:
    results = record.loaded(data)
    figure, (whole, near) = style.panels(2, height=3.6, least_height=3)
    z, fbdf = results.boundary, results.fbdf_boundary
    for ax in (whole, near):
        rule_panels.plot_rules(ax, results, z.real, z.imag, is_detail=True)
        ax.plot(fbdf.real, fbdf.imag, label="FBDF", **rule_panels.YARDSTICK)
    whole.set_title("the whole boundary")
    figure.supxlabel(rule_panels.case(results), size=10)
    whole.set_aspect("equal", adjustable="datalim")
    reach = 2 * len(results.t) ** -float(results.case_alpha)
    near.set(title="near the origin", xlim=(-0.4 * reach, 1.6 * reach), ylim=(-reach, reach))
    style.label([whole, near], r"$\mathrm{Re}\,h^\alpha\lambda$", r"$\mathrm{Im}\,h^\alpha\lambda$")
    style.legend(figure, columns=4)
    return figure
