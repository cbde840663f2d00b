"""What an estimator gets that ignores the patterns or the distance: in words, and as a curve."""

import math
from collections.abc import Sequence

from layouts import assumptions
from layouts.charts import RMSE_AXES, Overlay, Trace
from layouts.numbers import number
from layouts.widgets import View
from nccrb_core.studies.results.places import Ignoring

TITLES = {"patterns": "Ignoring the patterns", "distance": "Assuming the far field"}
ROLES = {"patterns": "ignoring_patterns", "distance": "ignoring_distance"}
# An error within this factor of the bound is no reason for a better model.
CLOSE = 1.1


def view(found: Sequence[Ignoring], has_tolerances: bool) -> View:
    texts = [_in_words(each, " without tolerances" * has_tolerances) for each in found]
    curves = {each.topic: each.curve for each in found if each.curve}
    traces = [Trace(TITLES[topic], ROLES[topic], *own[1:]) for topic, own in curves.items()]
    keys = [*{own[0] for own in curves.values()}, RMSE_AXES["deg"].key]
    return {
        "ignoring": " ".join(texts),
        "ignoring_curves": {"keys": keys, "traces": Overlay(traces)} if traces else None,
    } | assumptions.slot("ignoring", (assumptions.Assumption("ignoring", text) for text in texts))


def _in_words(found: Ignoring, ideal: str) -> str:
    title = TITLES[found.topic]
    if found.reason or not math.isfinite(found.bias):
        return (
            f"{title}, the error cannot be worked out, as "
            f"{found.reason or 'its error has no limit'}."
        )
    bias, bound = (number(each, "°", 3) for each in (found.bias, found.bound))
    if not math.isfinite(found.rmse):
        return f"{title} leaves a bias of {bias} at any SNR. Noise adds to that error."
    text = f"{title}, maximum likelihood gets {number(found.rmse, '°', 3)}{ideal}, against "
    text += f"{'a CRB of' if ideal else 'the CRB’s'} {bound}{' without them' * bool(ideal)}."
    if found.rmse < CLOSE * found.bound and found.bias < 0.01 * found.rmse:
        return text
    below = " Being biased, it can fall below the CRB." * (CLOSE * found.rmse < found.bound)
    return f"{text} Its bias of {bias} stays at any SNR.{below}"
