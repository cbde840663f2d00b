"""Deterministic bounds fall as 1/(SNR · N), so one result can serve a whole slider's track."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..state.design import Design
from .accuracy import Accuracy

Result = TypeVar("Result")
_kept: ContextVar[dict[Hashable, Any] | None] = ContextVar("kept", default=None)


@contextmanager
def reusing_results() -> Iterator[None]:
    """Within this block, designs that differ only in SNR and snapshots share their results."""
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def reused(design: Design, question: Hashable, work_out: Callable[[], Result]) -> Result:
    """For a result that depends on neither the SNR nor the snapshots."""
    if (kept := _kept.get()) is None:
        return work_out()
    if (key := (question, design.without_snr_and_snapshots)) not in kept:
        kept[key] = work_out()
    found: Result = kept[key]
    return found


def rescaled(design: Design, question: Hashable, work_out: Callable[[], Accuracy]) -> Accuracy:
    """For a deterministic bound. An earlier one is brought to this design's SNR and snapshots."""
    if _kept.get() is None or design.tolerances:
        return work_out()
    product = design.snapshots * 10 ** (design.snr / 10)
    earlier, found = reused(design, question, lambda: (product, work_out()))
    if earlier == product:
        return found
    # A value that is missing or infinite may have a reason that depends on N, or on the budget.
    if not np.isfinite(found.terms).all():
        return work_out()
    return replace(found, blocks=found.blocks * (earlier / product))
