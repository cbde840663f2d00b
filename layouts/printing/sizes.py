"""The sizes in which a figure can be saved."""

from typing import NamedTuple

POINTS_PER_MM = 72 / 25.4


class Typeface(NamedTuple):
    """Fonts that come with matplotlib, so that a figure is the same on every server."""

    text: str
    math: str

    @property
    def families(self) -> list[str]:
        """The second supplies letters that the first lacks."""
        return list(dict.fromkeys([self.text, SANS.text]))


SERIF, SANS = Typeface("STIXGeneral", "stix"), Typeface("DejaVu Sans", "dejavusans")


class Size(NamedTuple):
    label: str
    width: float  # mm
    height: float
    points: float  # of the axes' labels
    small_points: float  # of the legend
    typeface: Typeface
    dpi: int
    grows: bool = True  # with its notes, and with a legend that has no room inside

    @property
    def weight(self) -> float:
        """The factor for lines and markers."""
        return self.points / 9

    @property
    def note_points(self) -> float:
        return min(self.small_points, 9)


SIZES = {
    "column": Size("One column (88 mm)", 88, 66, 9, 8, SERIF, 600),
    "page": Size("Two columns (181 mm)", 181, 90, 10, 9, SERIF, 600),
    "slide": Size("Slide (16:9)", 254, 142.875, 16, 14, SANS, 192, grows=False),
}
IN_REPORT = Size("", 88, 54, 7.5, 6.5, SANS, 200)
