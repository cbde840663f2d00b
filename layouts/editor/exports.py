"""A design as tables and as a program."""

import numpy as np

from layouts.exports import column_name, csv_text, curve_columns, literal, python_snippet
from layouts.figures import NAMES
from nccrb_core.bounds.general import gain_of
from nccrb_core.geometry.angles import to_angles
from nccrb_core.state.design import UNIT_NAMES, Design
from nccrb_core.state.parameters import DESIGN_AXES
from nccrb_core.studies.accuracy import Study
from nccrb_core.studies.design_sweeps import DesignSweep


def positions_csv(design: Design) -> str:
    axes = zip("xyz", design.points.T, strict=False)
    columns = {f"{axis} ({UNIT_NAMES[design.unit]})": values for axis, values in axes}
    return csv_text({"sensor": np.arange(len(design.points)) + 1} | columns)


def results_csv(study: Study) -> str:
    """A row for each source and each of its μ and angles, then the totals."""
    design, mu = study.design, np.array(study.design.mu)
    angular = design.angular
    names = [(f"mu {name}", "rad") for name in design.mode_names]
    names += [("theta", "deg"), ("azimuth", "deg")][:angular]
    labels = [(str(i + 1), *name) for i in range(len(mu)) for name in names]
    labels += [("all", "mu", "rad"), ("all", "direction", "deg")]
    variances = {
        kind: np.append(
            np.hstack([bound.variances("rad"), bound.variances("deg")[:, :angular]]),
            [bound.total("rad"), bound.total("deg")],
        )
        for kind, bound in study.bounds.items()
    }
    return csv_text(
        dict(zip(("source", "parameter", "unit"), zip(*labels, strict=True), strict=True))
        | {"value": np.append(np.hstack([mu, to_angles(mu[:, :angular])]), [np.nan, np.nan])}
        | {f"{NAMES[kind]} RMSE": np.sqrt(values) for kind, values in variances.items()}
        | {"NC gain (ratio)": gain_of(*variances.values())}
    )


def design_curves_csv(axis: str, swept: DesignSweep) -> str:
    return csv_text({column_name(DESIGN_AXES[axis]): swept.values} | curve_columns(swept))


def design_python(study: Study) -> str:
    design, scenario = study.design, study.scenario
    grids = "".join(
        f"grid = np.array({list(mode.grid)!r})\n"
        "positions = np.array([[*sensor, sample] for sensor in positions for sample in grid])\n"
        for mode in design.modes
    )
    return python_snippet(f"""\
# In half wavelengths from the phase reference.
positions = np.array(
    {literal(design.sensors())}
)
{grids}scenario = Scenario(
    positions,
    mu={literal(scenario.mu)},
    phases={literal(scenario.phases)},
    covariance={literal(scenario.covariance)},
    snapshots={design.snapshots},
    noise_power={float(scenario.noise_power)!r},
)""")
