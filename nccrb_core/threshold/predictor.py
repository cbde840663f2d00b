"""All of a prediction that depends on neither the SNR nor the symbols, and so is found once."""

import itertools
from dataclasses import dataclass

import numpy as np

from .. import costs
from ..batching import adjoint, squared_magnitude
from ..caching import cached_property
from ..checks import Array
from ..correlation import correlation_of
from ..errors import InputError
from ..model.scenario import AnyScenario
from ..model.search_grid import SearchGrid
from ..scoring import Scoring
from .blocks import Blocks, likely_blocks
from .false_peaks import FalsePeaks, find_false_peaks
from .joint_peaks import joint_peaks
from .local_error import LocalError
from .pairwise_error import Mismatch
from .prediction import NoThresholdError, Prediction
from .signal import Signal

FEWEST_SENSORS = 5
# Two sources are close above this beam correlation.
CLOSE = 0.5
MOST_SECONDS = 2.0
FEW_SENSORS = "the prediction does not hold for four sensors or fewer"
INFINITE = "the bound is infinite, or too large to predict from"
TOO_LARGE = "the scenario is too large for the prediction"
# The first order is too hopeful about low lobes under large errors, so its variance is doubled.
_TOLERANCE_MARGIN = 2
# Below this level of all lobes, two wrong sources lose more than one.
_LOW_LOBES = 0.2
# A coherent block is one column of data. If a fit leaves so few of its real numbers to spare, some
# false peak that the search has missed is likely to fit it almost exactly.
_COHERENT, _FEWEST_TO_SPARE, _NEGLIGIBLE_CHANCE = 0.9, 6, 1e-4


@dataclass(frozen=True)
class Predictor:
    signal: Signal
    local: LocalError
    scoring: Scoring

    @classmethod
    def of(
        cls,
        scenario: AnyScenario,
        noncircular: bool,
        scoring: Scoring,
        *,
        seconds: float = MOST_SECONDS,
        fewest_sensors: int = FEWEST_SENSORS,
    ) -> "Predictor":
        """For a scenario without batch axes. Raises `NoThresholdError`."""
        if reason := scenario.manifold.no_prediction:
            raise NoThresholdError(reason)
        if scenario.manifold.sensors < fewest_sensors:
            raise NoThresholdError(FEW_SENSORS)
        if not _is_searchable(scenario):
            raise NoThresholdError(INFINITE)
        if _search_seconds(scenario) > seconds:
            raise NoThresholdError(TOO_LARGE)
        noncircular = noncircular and not scenario.circular.all()
        signal = Signal(scenario, SearchGrid(scenario.manifold), noncircular)
        local = LocalError(signal, scoring.weights(scenario))
        if not local.is_finite():
            raise NoThresholdError(INFINITE)
        if not np.allclose(signal.domain.within(signal.truth), signal.truth, rtol=0, atol=1e-12):
            raise NoThresholdError("a source lies outside the range that is searched, −π to π")
        return cls(signal, local, scoring)

    def prediction(self, symbols: str | None, snapshots: float | None = None) -> Prediction:
        """With no kind of `symbols`, every block has just the scenario's covariance."""
        signal = self.signal
        count = float(signal.scenario.snapshots if snapshots is None else snapshots)
        exact = blocks = Blocks(signal.exact_block[None], np.ones(1))
        if symbols:
            blocks = likely_blocks(
                signal.correlation, symbols, int(count), self._forms, self._badness
            )
        peaks = self.false_peaks.in_blocks(signal, blocks.roots)
        if len(signal.truth) > 1 and self.false_peaks.highest > _LOW_LOBES:
            peaks = peaks.joined(joint_peaks(signal, blocks.roots, peaks, self.scoring))
        return Prediction(
            signal.noncircular,
            signal.domain.unknowns,
            count,
            self.local.terms(exact.roots),
            self.blind,
            self.aliasing,
            self.false_peaks.ambiguous,
            self._is_crowded(blocks),
            blocks.chances,
            self.local.terms(blocks.roots),
            peaks,
            self._mismatch(blocks.roots, peaks.variances) if signal.scenario.tolerances else None,
        )

    @cached_property
    def false_peaks(self) -> FalsePeaks:
        return find_false_peaks(self.signal, self.scoring)

    @cached_property
    def blind(self) -> float:
        """The squared error of a guess."""
        return float(self.scoring.of_estimates(self.signal.scenario, self.signal.guesses()).mean())

    @cached_property
    def aliasing(self) -> float:
        """The squared error of a guess among a source's aliases between −π and π.

        The search covers one period of such a mode, so no false peak stands for them.
        """
        domain, total = self.signal.domain, 0.0
        periods, places = domain.periods, domain.wrapped(self.signal.truth)
        tangents = domain.tangents(self.signal.scenario.parameters)
        # A period of the whole range has no second copy of a source: its two ends are one point.
        for mode in np.flatnonzero((periods > 0) & (periods < 2 * np.pi * (1 - 1e-9))):
            weights = np.vecdot(self.local.weights, tangents[..., mode])
            up, down = (
                np.floor((np.pi + sign * places[:, mode]) / periods[mode]) for sign in (-1, 1)
            )
            squares = sum(k * (k + 1) * (2 * k + 1) / 6 for k in (up, down)) / (up + down + 1)
            total += float(squares @ (weights * periods[mode]) ** 2)
        return total

    @cached_property
    def closeness(self) -> Array:
        """(d, d): the sources' beam correlations."""
        steering = self.signal.scenario.manifold.unit_response(self.signal.truth)
        return correlation_of(np.abs(steering.conj() @ steering.T))

    @cached_property
    def _forms(self) -> Array:
        """The energies that may be small in a bad block, as quadratic forms in its streams.

        They are what each scan leaves unexplained, and the sum and difference of a close pair.
        """
        signal, unit = self.signal, np.eye(len(self.signal.correlation))
        rows = [scan.unexplained @ signal.content_of(unit) for scan in self.false_peaks.scans]
        for i, j in itertools.combinations(range(len(signal.truth)), 2):
            if self.closeness[i, j] > CLOSE:
                rows += [unit[[i]] + unit[[j]], unit[[i]] - unit[[j]]]
        return np.array([(adjoint(each) @ each).real for each in rows])

    def _badness(self, blocks: Array) -> Array:
        """It grows with a block's bound, and as missing a source comes to cost less."""
        forms = self._forms[: len(self.false_peaks.scans)]
        energies = np.tensordot(blocks @ blocks.mT, forms, ((1, 2), (1, 2)))
        risks = (1 / energies.clip(1e-14 * forms.max())).sum(axis=1)
        return np.asarray(np.log(self.local.rough_bounds(blocks)) + np.log(risks))

    def _is_crowded(self, blocks: Blocks) -> bool:
        scenario = self.signal.scenario
        spare = 2 * scenario.sensors - scenario.sources * (scenario.modes + 2)
        if scenario.sources < 3 or spare >= _FEWEST_TO_SPARE:
            return False
        coherent = self.signal.coherence(blocks.roots) > _COHERENT
        return bool(blocks.chances @ coherent > _NEGLIGIBLE_CHANCE)

    def _mismatch(self, blocks: Array, variances: Array) -> Mismatch:
        signal = self.signal
        contents = signal.content_of(blocks)
        energies = np.linalg.eigvalsh(contents @ adjoint(contents))
        each_sensor = squared_magnitude(signal.effects).sum(axis=-1).mean()
        return Mismatch(
            _TOLERANCE_MARGIN * variances,
            each_sensor * energies[:, -1:] / signal.scenario.manifold.sensors,
            energies.sum(axis=1, keepdims=True) / energies[:, -1:],
        )


def prediction_seconds(scenario: AnyScenario) -> float:
    """The estimated time of a predictor and one prediction. A plain refusal takes none."""
    manifold = scenario.manifold
    if manifold.no_prediction or manifold.sensors < FEWEST_SENSORS or not _is_searchable(scenario):
        return 0
    blocks = costs.symbol_blocks(scenario.sensors, len(scenario.streams), scenario.modes)
    return _search_seconds(scenario) + blocks


def _is_searchable(scenario: AnyScenario) -> bool:
    try:
        scenario.manifold.check_searchable(scenario.parameters)
    except InputError as error:
        if error.field == "pattern":  # the user's function has failed, and not the scenario
            raise
        return False
    return True


def _search_seconds(scenario: AnyScenario) -> float:
    grid, sizes = (
        SearchGrid(scenario.manifold),
        (scenario.sensors, scenario.sources, scenario.modes),
    )
    return costs.threshold_prediction(*sizes, grid.size, grid.table_entries, grid.products)
