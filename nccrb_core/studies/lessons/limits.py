"""Lessons on where the bounds stop holding."""

from ...state import parameters as p
from ...state.plots import SimulationSettings
from ..results.lessons import Lesson
from .scenes import narrowed, page_curves, pair

_LIKELIHOOD = {
    "view": "simulate",
    "simulation": SimulationSettings(estimators=("ml", "nc_ml"), trials=200),
}

THRESHOLD = Lesson(
    name="threshold",
    title="The threshold at low SNR",
    story="A Cramér-Rao bound looks only at the top of the likelihood’s main peak. Maximum "
    "likelihood reaches it at high SNR. Below a threshold, noise now and then lifts another "
    "peak higher. Those few outliers rule the RMSE, and the bound no longer says what can "
    "be achieved.",
    formula=r"\widehat{\mu} = \arg\min_{\mu, \mathbf{S}} \lVert \mathbf{X} - \mathbf{A}(\mu)\, "
    r"\mathbf{S} \rVert^2",
    spoken="The estimate minimises the squared distance between the data and the model",
    task="Take more snapshots, and the threshold moves left. Point at the plot for the share of "
    "outliers.",
    knob=narrowed(p.SNAPSHOTS, 5, 200),
    opening=20,
    state=pair("snapshots", "snr", _LIKELIHOOD, separation=0.5, snr=-5),
    picture=page_curves,
    y_range=(7e-6, 5),
)

LESSONS = (THRESHOLD,)
