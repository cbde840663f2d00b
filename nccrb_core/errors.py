"""The errors that nccrb raises on purpose."""


class InputError(ValueError):
    """An argument, field or file that cannot be used. `field` names it where that is known."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


class PrecisionError(ValueError):
    """A bound needs more digits than can be afforded for a problem of its size."""


def unexpected(argument: str, expected: str, got: object) -> InputError:
    return InputError(f"{argument}: expected {expected}, got {got}", argument)
