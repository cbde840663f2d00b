"""The server's processor time for one step of each slider, in the release and at present."""

import asyncio
import json
import random
from functools import partial

from benchmarks.classroom import Client
from benchmarks.release import Comparison, Side, side_by_side
from nccrb_core.state.parameters import PAIR_PARAMETERS, Parameter

STEPS = 120


async def step(parameter: Parameter, side: Side) -> tuple[float]:
    """Each side is asked with its own opening document, and never for the same case twice."""
    client, document = Client(side.server.port), json.loads(side.opening)
    pair = document["explorer"]["pair"]
    pair["phase"] += random.uniform(-0.01, 0.01)
    pair["correlation"] += random.uniform(-0.01, 0.01)
    before, values = side.processor_seconds(), parameter.grid(STEPS).tolist()
    for value in values:
        pair[parameter.name] = int(value) if parameter.integer else value
        client.post("/api/view", json.dumps({"state": document, "page": "explorer"}).encode())
    return (1000 * (side.processor_seconds() - before) / len(values),)


async def main(both: Comparison) -> None:
    for parameter in PAIR_PARAMETERS.values():
        await both.report(parameter.caption, "{:.1f} ms a step", partial(step, parameter))


if __name__ == "__main__":
    with side_by_side(__doc__) as comparison:
        asyncio.run(main(comparison))
