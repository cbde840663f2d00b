"""The SNR below which maximum likelihood no longer reaches a page's bounds.

The prediction is costly, and does not depend on the SNR or the tolerances. So it goes to the
browser as a `Memo`, which comes back with each request.
"""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, model_validator

from ..bounds.kinds import DETERMINISTIC, Kind
from ..model.scenario import AnyScenario
from ..state.hardware import ToleranceSettings
from ..state.model import Model
from ..state.parameters import SNR
from ..threshold.prediction import NoThresholdError, Prediction
from .results.curves import ThresholdCurve, Thresholds
from .study import Study
from .tolerancing import tolerancing

MOST_SECONDS = 0.8
# The predicted error is drawn from the lowest SNR up to where its variance is within this factor of
# the bound.
LEVELS, MERGED = np.arange(SNR.low, SNR.high + 1e-9, SNR.step), 1.05
Bounded = Annotated[float, Field(ge=-1e3, le=1e300)]


class Predicted(Model):
    """The threshold, and the variance over the bound at each of LEVELS; or why there is none."""

    snr: Bounded | None = None
    excess: Annotated[
        tuple[Annotated[Bounded, Field(ge=0)], ...], Field(max_length=len(LEVELS))
    ] = ()
    reason: Annotated[str, Field(max_length=200)] = ""


class Memo(Model):
    """A memo only saves work, so one that comes back damaged is treated as empty."""

    key: str = ""
    found: dict[Literal[Kind.CRB, Kind.NC_CRB], Predicted] = Field(default={})
    checksum: str = ""

    @model_validator(mode="wrap")
    @classmethod
    def _whole(cls, content: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        with suppress(ValueError):
            memo = read(content)
            if not memo.key or memo.checksum == memo.sealed().checksum:
                return memo
        return read({})

    def sealed(self) -> Self:
        bare = self.model_copy(update={"checksum": ""})
        return self.model_copy(update={"checksum": bare.digest()})


def key_of(study: Study) -> str:
    plain = study.setup.model_copy(update={"snr": 0, "tolerances": ToleranceSettings()})
    return f"{study.unit} {plain.digest()}"


def prediction(scenario: AnyScenario, kind: Kind) -> Prediction:
    if prediction_seconds(scenario) > MOST_SECONDS:
        raise NoThresholdError("the scenario is too large to predict here")
    return predict(scenario, kind is Kind.NC_CRB)


def threshold_of(scenario: AnyScenario, kind: Kind) -> float | None:
    try:
        return prediction(scenario, kind).threshold()
    except NoThresholdError:
        return None


def memo_of(study: Study) -> Memo:
    """An infinite bound has no threshold, and is left out."""
    found, scenario = {}, study.threshold_scenario()
    for kind, variance in study.ideal.totals(DETERMINISTIC).items():
        if variance == np.inf:
            continue
        try:
            predicted = prediction(scenario, kind)
            snr = predicted.threshold()
        except NoThresholdError as error:
            found[kind] = Predicted(reason=error.reason)
            continue
        levels = LEVELS[snr + 15 >= LEVELS]
        excess = predicted.excess(levels) if len(levels) else levels
        apart = np.flatnonzero((excess > MERGED) | (levels < snr))
        found[kind] = Predicted(snr=snr, excess=excess[: apart.max(initial=-2) + 2].tolist())
    return Memo().model_copy(update={"key": key_of(study), "found": found}).sealed()


def thresholds(study: Study, memo: Memo) -> Thresholds:
    """Tolerances add their floor to the predicted errors, and leave the threshold where it is."""
    reasons: dict[Kind, str] = {k: f.reason for k, f in memo.found.items() if f.snr is None}
    if len(reasons) == len(memo.found):
        return Thresholds(study.unit, {}, reasons)
    costs = tolerancing(study) if study.has_tolerances else None
    bounds = costs.perfect if costs else study.totals(DETERMINISTIC)
    curves = dict[Kind, ThresholdCurve]()
    for kind, found in memo.found.items():
        if found.snr is None:
            continue
        levels = LEVELS[: len(found.excess)]
        variances = bounds[kind] * 10 ** ((study.setup.snr - levels) / 10) * found.excess
        curves[kind] = ThresholdCurve(
            found.snr, levels, np.sqrt(variances + (costs.floor(kind) if costs else 0))
        )
    return Thresholds(study.unit, curves, reasons)
