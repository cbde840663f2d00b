"""What each of the editor's jobs asks, and where on the page its answer stands."""

from nccrb_core.state.design import Design
from nccrb_core.state.presets import PRESETS

QUESTIONS = {
    "direction_finding": "What does a ring of five antennas need to find a bearing to 0.1°? "
    "“Reach a target” lists the ways.",
    "radar": "Does a panel or a line tell two close targets apart better? “Compare” has both.",
    "satellite": "How well can a weak satellite, source 1, be located beside a strong jammer? "
    "The SNR slider is the mean of the two. Under Sources, make the jammer non-circular to see "
    "a gain.",
    "acoustics": "Is a tetrahedron of microphones equally accurate in all directions? The "
    "accuracy map under Directions shows it.",
    "speaker": "Over which frequencies can six microphones locate two talkers? “Band” shows where "
    "the error is small and no second lobe is high.",
    "near": "Up to what distance can a long line also measure how far away a source is? "
    "“Distance” shows it.",
    "locator": "How well can a panel on the ceiling locate a tag? “Floor” maps the error.",
    "sounding": "How well can a panel with 64 subcarriers measure a path’s direction and delay? "
    "The table of sources has both errors.",
}


def question(design: Design) -> str:
    """That of the job which this design still is, whatever its two sliders say."""
    for name, text in QUESTIONS.items():
        title, job = PRESETS[name]
        own = (each for each in Design.model_fields if each not in ("snr", "snapshots"))
        if all(getattr(design, field) == getattr(job.design, field) for field in own):
            return f"{title}. {text}"
    return ""
