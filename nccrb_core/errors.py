"""The errors that nccrb raises on purpose."""

from typing import Any, SupportsIndex


class NccrbError(ValueError):
    """The base of nccrb's errors. They can be pickled and copied, and so cross a process pool."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        # Python would rebuild an exception by calling its class with `args`. That holds only the
        # finished message, which is not what a subclass's __init__ takes, so __init__ is skipped.
        return _without_init, (type(self), self.args), vars(self)


def _without_init(kind: type[NccrbError], args: tuple[object, ...]) -> NccrbError:
    return kind.__new__(kind, *args)


class InputError(NccrbError):
    """An argument, field or file that cannot be used. It is a `ValueError`.

    Args:
        message: what was expected, and what came.
        field: the name of the argument or field at fault.

    Attributes:
        field: that name, or "" where no single one is at fault.

    Example:
        >>> from nccrb_core import InputError, read_positions
        >>> try:
        ...     read_positions("missing.csv")
        ... except InputError as error:
        ...     print(error.field)
        path
    """

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


class RepairableError(InputError):
    """Input that is wrong, but close to something right. `offer` says what that would be."""

    def __init__(self, message: str, offer: str) -> None:
        super().__init__(message)
        self.offer = offer


class AmbiguousFileError(InputError):
    """A file that `read_positions` can read in several ways. It is an `InputError`.

    Call `read_positions` again, with one key of `choices` as the keyword named by `option`.

    Attributes:
        question: what is unclear, as a question for a person.
        option: the keyword of `read_positions` that answers it.
        choices: a dict from each value of that keyword to its meaning in words.

    Example:
        >>> from pathlib import Path
        >>> from nccrb_core import AmbiguousFileError, read_positions
        >>> _ = Path("array.txt").write_text("0 1 2\\n5 7 4\\n")
        >>> try:
        ...     read_positions("array.txt")
        ... except AmbiguousFileError as error:
        ...     print(error.option, list(error.choices))
        sensors_in ['rows', 'columns']
        >>> read_positions("array.txt", sensors_in="columns").coordinates.shape
        (3, 2)
    """

    def __init__(self, question: str, option: str, choices: dict[str, str]) -> None:
        ways = "; ".join(f"{option}={value!r} for {words}" for value, words in choices.items())
        super().__init__(f"{question} Pass {ways}.")
        self.question, self.option, self.choices = question, option, choices


class PrecisionError(NccrbError):
    """A bound needs more digits than can be afforded for a problem of its size.

    Where double precision cannot decide a bound, as for sources that nearly coincide, nccrb
    computes it in extended precision. If that would take too long, it raises this `ValueError`
    and returns no doubtful number. A larger `effort`, the seconds that a bound may take, can
    avoid it.

    Example:
        >>> import numpy as np
        >>> from nccrb_core import PrecisionError, Scenario, crb
        >>> positions = np.arange(20_000)[:, None]  # half wavelengths
        >>> mu = 1e-9 * np.arange(24)[:, None]  # 24 sources, 1e-9 rad apart
        >>> try:
        ...     crb(Scenario(positions, mu, np.zeros(24), np.eye(24), 10, 0.1))
        ... except PrecisionError:
        ...     print("too many digits")
        too many digits
    """


def unexpected(argument: str, expected: str, got: object) -> InputError:
    return InputError(f"{argument}: expected {expected}, got {got}", argument)
