"""What maximum likelihood really gets on a page's scenario, and on each of its curves.

A prediction is costly, and one serves every SNR. So it goes to the browser as a `Memo`, which
comes back with each request.
"""

import math
from contextlib import suppress
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ModelWrapValidatorHandler, model_validator

from ..bounds.kinds import Kind
from ..errors import InputError
from ..model.scenario import AnyScenario
from ..state.editor import Editor
from ..state.explorer import Explorer
from ..state.model import Model
from ..state.parameters import SNR
from ..state.plots import MAX_MEMBERS
from ..threshold.prediction import THRESHOLD_EXCESS, NoThresholdError
from ..threshold.predictor import Predictor, prediction_seconds
from .accuracy import PageScoring
from .results.curves import Expected, PredictedCurve, Predictions
from .study import Study
from .sweeps import Labelled, members_of, usable_axis

MOST_SECONDS = 1.2
LEVELS = np.arange(SNR.low, SNR.high + 1.0)
# A predicted curve ends where its variance has come within this factor of the bound.
MERGED = 1.3
# JSON has no ∞, so this stands for a threshold that no SNR passes.
NEVER = 1e3

Size = Annotated[float, Field(ge=0, le=1e300)]


class Predicted(Model):
    """Of one scenario and kind, or why there is none. The bound is `noise` / SNR + `floor`."""

    noise: Size = 0
    floor: Size = 0
    excess: Annotated[tuple[Size, ...], Field(max_length=len(LEVELS))] = ()  # MSE over that bound
    threshold: Annotated[float, Field(ge=-NEVER, le=NEVER)] | None = None
    reason: Annotated[str, Field(max_length=200)] = ""
    is_infinite: bool = False  # the bound, so that there is nothing to reach

    def at(self, snr: float) -> Expected:
        if len(self.excess) < len(LEVELS):
            return Expected(bound=math.inf if self.is_infinite else math.nan, reason=self.reason)
        bound = self.noise * 10 ** (-snr / 10) + self.floor
        excess = math.exp(np.interp(snr, LEVELS, np.log(np.maximum(self.excess, 1e-300))))
        threshold = math.inf if self.threshold == NEVER else self.threshold
        # With no threshold at all, the error may pass a bound that is itself as large as a guess.
        is_below = threshold is not None and snr < threshold
        is_below &= threshold != math.inf or excess >= THRESHOLD_EXCESS
        return Expected(math.sqrt(bound * excess), math.sqrt(bound), threshold, is_below, snr)

    def curve(self, kind: Kind, curve: Labelled) -> PredictedCurve:
        """It leaves out the SNRs at which a guess is better than the bound."""
        excess = np.array(self.excess)
        apart = np.flatnonzero(excess > MERGED)
        shown = (np.arange(len(excess)) <= apart.max(initial=-2) + 1) & (excess >= 1)
        variances = (self.noise * 10 ** (-LEVELS / 10) + self.floor) * excess
        threshold = self.at(0).threshold
        return PredictedCurve(
            kind, threshold, LEVELS[shown], np.sqrt(variances[shown]), curve.label
        )


class Memo(Model):
    """A memo only saves work, so one that comes back damaged is treated as empty."""

    # By `key_of` the page's own study and each of its curves'.
    found: dict[str, dict[Kind, Predicted]] = Field(default={}, max_length=1 + MAX_MEMBERS)
    checksum: str = ""

    @model_validator(mode="wrap")
    @classmethod
    def _whole(cls, content: Any, read: ModelWrapValidatorHandler[Self]) -> Self:
        with suppress(ValueError):
            memo = read(content)
            if not memo.found or memo.checksum == memo.sealed().checksum:
                return memo
        return read({})

    def sealed(self) -> Self:
        bare = self.model_copy(update={"checksum": ""})
        return self.model_copy(update={"checksum": bare.digest()})

    def knows(self, studies: list[Study]) -> bool:
        return bool(self.found) and all(key_of(study) in self.found for study in studies)

    def completed(self, studies: list[Study]) -> Self:
        """For just these studies."""
        found = {}
        for key, study in {key_of(study): study for study in studies}.items():
            found[key] = self.found.get(key) or {
                kind: predicted(study, kind) for kind in study.kinds
            }
        return self.model_copy(update={"found": found}).sealed()


def key_of(study: Study) -> str:
    setup = study.setup.model_copy(update={"snr": 0})
    return f"{study.unit} {study.symbols} {study.scored} {setup.digest()}"


def predictor_of(study: Study, kind: Kind, scenario: AnyScenario | None = None) -> Predictor:
    """In the page's unit, of the study's own scenario or of another. Raises `NoThresholdError`."""
    scenario = scenario or study.scenario
    if not study.counted.all():
        raise NoThresholdError("the array finds only one of the two angles that are asked for")
    if prediction_seconds(scenario) > MOST_SECONDS:
        raise NoThresholdError("the scenario is too large to predict here")
    return Predictor.of(scenario, kind is Kind.NC_CRB, PageScoring(study.metric, 0, study.scored))


def predicted(study: Study, kind: Kind) -> Predicted:
    if study.ideal.totals((kind,))[kind] == math.inf:
        return Predicted(reason="the bound is infinite", is_infinite=True)
    try:
        predictor = predictor_of(study.at_phases(kind), kind)
        prediction = predictor.prediction(study.symbols).vouched_for()
    except NoThresholdError as error:
        return Predicted(reason=error.reason)
    except InputError as error:  # the symbols cannot be drawn
        return Predicted(reason=str(error))
    excess, threshold = prediction.mse(LEVELS) / prediction.bound(LEVELS), None
    with suppress(NoThresholdError):
        threshold = round(min(prediction.threshold(), NEVER), 3)
    floor = float(prediction.exact.floor[0])
    noise = float(prediction.exact.first_order[0]) / (2 * prediction.snapshots)
    rounded = tuple(float(f"{each:.4g}") for each in excess.tolist())
    return Predicted(noise=noise, floor=floor, excess=rounded, threshold=threshold)


def expected(study: Study, kind: Kind) -> Expected:
    return predicted(study, kind).at(study.setup.snr)


def curves_on_plot(state: Explorer | Editor, study: Study) -> list[Labelled]:
    """Those that get a predicted curve: all the members of a plot against SNR."""
    if state.view in ("map", "optimise") or usable_axis(state, study) != "snr":
        return []
    try:
        return members_of(state, study, "snr")
    except InputError:  # the plot itself says why
        return []


def predictions(study: Study, curves: list[Labelled], memo: Memo) -> Predictions:
    """The memo must know the study and its curves."""
    own = {kind: each.at(study.setup.snr) for kind, each in memo.found[key_of(study)].items()}
    drawn, missing = [], []
    for curve in curves:
        for kind, found in memo.found[key_of(curve.study)].items():
            if len(found.excess) == len(LEVELS):
                drawn.append(found.curve(kind, curve))
            elif not found.is_infinite:
                missing.append((kind, curve.label, found.reason))
    return Predictions(study.unit, tuple(drawn), own, tuple(missing))
