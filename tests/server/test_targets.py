"""The answers that the pages show for a target are applied, and held against a simulation."""

import numpy as np
import pytest

from nccrb_core import predicted_error, simulate
from nccrb_core.bounds.kinds import Kind
from nccrb_core.costs import Budget
from nccrb_core.state.document import OPENING
from nccrb_core.studies.pages import study_of
from nccrb_core.studies.targets import answers
from tests.server.browsing import rows_of, widgets, words
from tests.server.documents import aimed, on_a_line, pair

TURNS = np.arange(6) * np.pi / 3
RING = aimed(
    np.c_[np.cos(TURNS), np.sin(TURNS)],
    [[50, 0]],
    "bearing",
    find="azimuth",
    snr=10,
    snapshots=50,
    tolerances={"phase_deg": 10},
).with_editor(view="target", target={"deg": 1})
WEAK = aimed(np.arange(8)[:, None], [[20, 0]], "radar_y", find="azimuth", snr=-5, snapshots=10)
WEAK = WEAK.with_editor(view="target", target={"deg": 2})


def aiming_at(document, page, target, symbols="gaussian"):
    unit = study_of(getattr(document, page), Budget(0)).unit
    changes = {"view": "target", "target": {unit: target}, "simulation": {"symbols": symbols}}
    return document.with_page(page, **changes)


def offers(view):
    """The arguments of each Apply button, and its full name."""
    buttons = widgets(view["target"], "ActionButton")
    return [(each["args"], each["spoken"]) for each in buttons]


def outcome(document, page, noncircular, trials):
    """The predicted error, and the simulated one's lower end and value, over the target."""
    state = getattr(document, page)
    study, symbols = study_of(state, Budget(1)), state.simulation.symbols
    scenario, name = study.scenario, "nc_ml" if noncircular else "ml"
    target = state.target_in(study.unit) * (np.pi / 180 if study.unit == "deg" else 1)
    trials = min(trials, 40 * trials // int(scenario.snapshots) + 60)
    run = simulate(scenario, [name], trials, symbols=symbols)[name]
    found = predicted_error(scenario, noncircular, symbols), run.interval[0], run.rmse
    return np.array(found) / target


def random_page(seed):
    rng = np.random.default_rng(seed)
    signals = {"snr": round(rng.uniform(2, 9)), "snapshots": int(rng.choice([10, 20, 40]))}
    symbols, first = str(rng.choice(["gaussian", "bpsk", "pam"])), rng.uniform(-30, 30)
    if seed % 4 == 0:
        changes = {"separation": rng.uniform(0.1, 0.3), "correlation": rng.uniform(0, 0.7)}
        return aiming_at(pair(**changes | signals), "explorer", 0.08, symbols), "explorer"
    if seed % 4 == 1:
        document = on_a_line(np.arange(7)[:, None], [[0.2], [rng.uniform(0.4, 0.8)]], **signals)
        return aiming_at(document.with_editor(unit="rad"), "editor", 0.08, symbols), "editor"
    directions = [[first, 0], [first + rng.uniform(15, 30), 0]][: 4 - seed % 4]
    signals |= {"tolerances": {"phase_deg": 12}, "snr": 12} if seed % 4 == 3 else {}
    document = aimed(rng.uniform(-1.3, 1.3, (9, 2)), directions, find="azimuth", **signals)
    return aiming_at(document, "editor", 1.5 if seed % 4 == 3 else 4, symbols), "editor"


def test_every_kind_of_answer_comes_true_and_is_not_needlessly_cautious(see, act):
    ratios = {}
    for seed in range(4):
        document, page = random_page(seed)
        for args, name in offers(see(document, page)):
            there = act(document, "apply_answer", **args)
            predicted, lowest, simulated = outcome(there, page, "non-circular" in name, 500)
            assert predicted <= 1.005, (seed, args)
            is_count = args["setting"] in ("snapshots", "sensors", "line", "square")
            assert is_count or "the lowest value that was tried" in name or predicted > 0.75, (
                seed,
                args,
            )
            # A few outliers can carry a run, so it is the interval that must reach the target.
            assert lowest < 1.25, (seed, args)
            ratios.setdefault(args["setting"], []).append(simulated)
    assert ratios.keys() == {
        *("snr", "snapshots", "calibration", "scale"),
        *("sensors", "line", "square", "separation", "angle"),
    }
    assert np.mean(np.concatenate(list(ratios.values())) ** 2) < 1.3


@pytest.mark.parametrize(
    ("document", "by_bound", "reason"),
    [
        (RING, "1.87×", "the tolerances lift false peaks"),
        (WEAK, "0.596×", "false peaks win too often"),
    ],
)
def test_no_scale_is_advised_where_it_brings_a_false_peak(see, export, document, by_bound, reason):
    view = see(document, "editor")
    assert "scale" not in {args["setting"] for args, _ in offers(view)}
    row = next(row for row in widgets(view["target"], "Tr") if "scale" in words(row["children"]))
    advice, bound = words(row["children"]).split("Bound alone: ")
    assert f"No answer: {reason}" in advice
    assert bound.endswith(by_bound)
    (saved,) = (
        r for r in rows_of(export(document, "editor", "target_csv")) if r["setting"] == "scale"
    )
    assert saved["least value"] == ""
    assert float(saved["by the bound alone"]) == pytest.approx(float(by_bound[:-1]), rel=0.01)


@pytest.mark.parametrize(("target", "setting"), [(0.04, "snr"), (0.02, "snapshots")])
def test_the_first_pages_answers_come_true(see, act, target, setting):
    document = aiming_at(OPENING, "explorer", target, "bpsk")
    offered = offers(see(document, "explorer"))
    (args,) = (a for a, name in offered if "non-circular" in name and a["setting"] == setting)
    predicted, _, simulated = outcome(act(document, "apply_answer", **args), "explorer", True, 3000)
    assert 0.6 < predicted <= 1
    assert simulated < 1.5


def test_four_sensors_get_only_what_the_bound_says(see):
    view = see(aiming_at(pair(sensors=4), "explorer", 0.02), "explorer")
    assert {args["setting"] for args, _ in offers(view)} == {"sensors"}
    assert all(args["value"] > 4 for args, _ in offers(view))
    assert "four sensors or fewer.Bound alone: " in words(view["target"])


def test_no_answer_has_fewer_snapshots_than_the_symbols_need():
    document = on_a_line(np.arange(12)[:, None], [[-2], [0], [2]], snr=60)
    found = answers(study_of(document.with_editor(unit="rad").editor, Budget(1)), 0.1).found
    for advice in found["snapshots"].values():
        assert advice.by_bound.first == 3 <= advice.value


def test_an_answer_beyond_its_slider_is_given_but_not_offered(see):
    view = see(aiming_at(OPENING, "explorer", 1e-5), "explorer")
    assert "dB(beyond its slider)" in words(view["target"])
    assert "snr" not in {args["setting"] for args, _ in offers(view)}


def test_an_interferers_error_is_no_part_of_the_target():
    def snr(**changes):
        document = on_a_line(np.arange(8)[:, None], [[-1], [1]], powers=[0, -20], **changes)
        study = study_of(document.with_editor(unit="rad").editor, Budget(1))
        return answers(study, 1e-3).found["snr"][Kind.CRB].value

    assert snr() - snr(interferers=[False, True]) == pytest.approx(10 * np.log10(101), abs=0.2)


def test_with_unknown_phases_an_answer_holds_for_most_of_them():
    document = on_a_line(np.arange(8)[:, None], [[0], [0.3]], correlation=0.8, phases_unknown=True)
    study = study_of(document.with_editor(unit="rad").editor, Budget(1))
    snr = answers(study, 0.01).found["snr"][Kind.NC_CRB].value
    phases = np.c_[np.zeros(20), np.linspace(0, np.pi, 20, endpoint=False)]
    there = study.scenario.replace(phases=phases, noise_power=10 ** (-snr / 10))
    assert 0.8 <= np.mean(predicted_error(there, True) <= 0.0101) < 1


@pytest.mark.parametrize(("target", "verdict"), [(3, "met"), (1, "missed")])
def test_the_check_simulates_the_present_settings(monkeypatch, see, finish, target, verdict):
    monkeypatch.setattr("nccrb_core.studies.experiments.CHECK_TRIALS", (300, 300))
    document = RING.with_editor(target={"deg": target})
    view = finish(document, "editor", "check")["view"]
    ((name, rmse, against),) = view["table"]["props"]["table"]["rows"]
    assert name == "Maximum likelihood"
    assert float(rmse.split("°")[0]) == pytest.approx(1.9, rel=0.12)
    assert against.endswith(f": {verdict}")
    assert view["signature"] == see(document, "editor")["check.signature"]
