"""State documents for the tests."""

import numpy as np

from nccrb_core.state.document import OPENING


def design(**changes):
    return OPENING.with_editor(design=OPENING.editor.design.changed(**changes))


def on_a_line(positions, mu, **changes):
    d = len(mu)
    fields = {"positions": np.asarray(positions).tolist(), "mu": np.asarray(mu).tolist()}
    return design(**fields | {"powers": [0] * d, "phases": [50 * i for i in range(d)]} | changes)


def lesson(name, value=None):
    return OPENING.changed(
        lessons={"lesson": name, "values": {} if value is None else {name: value}}
    )


def on_page(page, **changes):
    return OPENING.changed(**{page: getattr(OPENING, page).changed(**changes)})
