"""The errors that nccrb raises on purpose."""


class InputError(ValueError):
    """An argument, field or file that cannot be used. `field` names it where that is known."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


class RepairableError(InputError):
    """Input that is wrong, but close to something right. `offer` says what that would be."""

    def __init__(self, message: str, offer: str) -> None:
        super().__init__(message)
        self.offer = offer


class AmbiguousFileError(InputError):
    """A file that can be read in several ways. Pass one of `choices` as the keyword `option`."""

    def __init__(self, question: str, option: str, choices: dict[str, str]) -> None:
        ways = "; ".join(f"{option}={value!r} for {words}" for value, words in choices.items())
        super().__init__(f"{question} Pass {ways}.")
        self.question, self.option, self.choices = question, option, choices


class PrecisionError(ValueError):
    """A bound needs more digits than can be afforded for a problem of its size."""


def unexpected(argument: str, expected: str, got: object) -> InputError:
    return InputError(f"{argument}: expected {expected}, got {got}", argument)
