"""Each rule on Nigmatullin's equation, as in Figure 8. A good rule has the FBDF's error, so the
second panel shows its distance from the FBDF's solution. Neither has a starting term.
"""

from matplotlib.figure import Figure

from paper_repro.approximations import record
from paper_repro.arrays import Data
from paper_repro.plots import rule_panels, style


def draw(data: Data) -> Figure:
    results = record.loaded(data)
    figure, (errors, distances) = style.panels(2, height=3.6, least_height=2.4)
    t, fbdf = results.t, style.magnitude(results.fbdf_error)
    rule_panels.plot_rules(
        errors, results, t, style.magnitude(results.solution_error), is_detail=True
    )
    errors.semilogy(t, fbdf, label="FBDF", **rule_panels.YARDSTICK)
    rule_panels.plot_rules(distances, results, t, results.distance, is_detail=True)
    rule_panels.logarithmic(distances)
    errors.set(title="error", xlabel="$t$", ylabel="maximum norm")
    distances.set(title="distance from the FBDF", xlabel="$t$")
    figure.supxlabel(f"{rule_panels.case(results)}, no starting term", size=10)
    style.legend(figure, columns=4)
    return figure
