"""The MUSIC spectra of one trial."""

import numpy as np

from layouts.charts import Axis, Chart, NoChart, Trace
from layouts.numbers import sentence
from nccrb_core.bounds.kinds import Kind
from nccrb_core.state.explorer import Explorer
from nccrb_core.studies.results.maps import Map

NAMES = {Kind.CRB: "MUSIC", Kind.NC_CRB: "NC MUSIC"}


def chart(explorer: Explorer, found: dict[Kind, Map | str]) -> Chart | NoChart:
    """A kind may have the reason that it gives no spectrum."""
    spectra = {kind: each for kind, each in reversed(found.items()) if isinstance(each, Map)}
    reasons = [sentence(each) for each in found.values() if isinstance(each, str)]
    if not spectra:
        return NoChart(" ".join(reasons))
    separation, in_degrees = explorer.pair.separation, explorer.unit == "deg"

    def across(mu: np.ndarray) -> np.ndarray:
        return np.degrees(np.arcsin(mu / np.pi)) if in_degrees else mu

    traces = [Trace(NAMES[k], k, across(each.axes[0]), each.values) for k, each in spectra.items()]
    low = min(float(each.values.min()) for each in spectra.values())
    x = across(separation / 2 * np.array([-1, -1, np.nan, 1, 1]))
    traces.append(Trace("True directions", "floor", x, np.array([low, 0, np.nan, low, 0])))
    reach = float(across(np.array(min(np.pi, max(4 * separation, 8 / explorer.pair.sensors)))))
    return Chart(
        "Spectrum of the first trial",
        Axis(
            f"spectrum_{explorer.unit}", "θ (°)" if in_degrees else "μ (rad)", span=(-reach, reach)
        ),
        Axis("spectrum", "Below the peak (dB)"),
        traces,
        notes=reasons,
        framing=explorer.framing,
    )
