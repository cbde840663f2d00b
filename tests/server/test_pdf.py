import base64
import io
import re
import zlib

import pytest
from PIL import Image

from nccrb_core.state.document import OPENING


def svg(content):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f'<svg {spaces} width="333" height="240" viewBox="0 0 333 240">{content}</svg>'


def image(link):
    return f'<image x="0" y="0" width="50" height="50" xlink:href="{link}"/>'


CURVE = '<path d="M10,10L111,77L300,20" style="fill: none; stroke: rgb(0, 0, 255);"/>'
LABEL = '<text x="5" y="99" style="font-family: Times, serif; font-size: 12px;">Δμ (rad)</text>'


@pytest.fixture
def convert(at_rest):
    def pdf(picture):
        reply = at_rest(OPENING, "pdf", plot="rmse", svg=picture)
        if "refusal" in reply:
            return reply["refusal"]
        assert (reply["download"]["filename"], reply["download"]["base64"]) == (
            "nccrb-rmse.pdf",
            True,
        )
        return base64.b64decode(reply["download"]["content"])

    return pdf


def streams(pdf):
    for head, data in re.findall(rb"<<([^<>]*)>>\s*stream\r?\n(.*?)endstream", pdf, re.DOTALL):
        data = base64.a85decode(data.strip(), adobe=True) if b"ASCII85" in head else data
        yield zlib.decompress(data) if b"Flate" in head else data


def has_image(pdf):
    return b"/Subtype /Image" in pdf or any(b"\nBI /W" in each for each in streams(pdf))


def test_lines_and_text_stay_vectors(convert):
    pdf = convert(svg(CURVE + LABEL))
    content = b"".join(streams(pdf))
    assert pdf.startswith(b"%PDF")
    assert not has_image(pdf)
    assert re.search(rb"10 10 m\s+111 77 l\s+300 20 l", content)
    assert rb"\(rad\)) Tj" in content
    assert b"/FontFile2" in pdf
    assert b"<0394>" in content  # Δ, in the embedded font's table


@pytest.mark.parametrize(("unit", "points"), [("", 0.75), ("mm", 72 / 25.4)])
def test_the_page_has_the_pictures_size(convert, unit, points):
    pdf = convert(svg(CURVE).replace('"333" height="240"', f'"88{unit}" height="63.42{unit}"'))
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", pdf).groups()
    assert list(map(float, box)) == pytest.approx([88 * points, 63.42 * points])


def test_a_heat_maps_picture_is_kept_and_a_file_is_not_read(convert, tmp_path):
    png = io.BytesIO()
    Image.new("RGB", (4, 4), "red").save(png, "png")
    (tmp_path / "a.png").write_bytes(png.getvalue())
    embedded = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    assert has_image(convert(svg(image(embedded))))
    assert not has_image(convert(svg(CURVE + image(tmp_path / "a.png"))))


def test_curves_end_at_the_frame_and_a_colour_bar_is_painted(convert):
    """Plotly keeps both kinds of definition in groups of their own."""
    clip = '<g><clipPath id="frame"><rect width="77" height="55"/></clipPath></g>'
    stops = (
        '<stop offset="0%" stop-color="rgb(0, 0, 255)" stop-opacity="0"/>'
        '<stop offset="100%" stop-color="rgb(0, 0, 255)" stop-opacity="1"/>'
    )
    defs = f'<defs>{clip}<g><linearGradient id="bar">{stops}</linearGradient></g></defs>'
    bar = """<rect width="8" height="99" style="fill: url('#bar');"/>"""
    pdf = convert(svg(f'{defs}<g clip-path="url(#frame)">{CURVE}</g>{bar}'))
    assert re.search(rb"77 55 l[^W]*W\*?\s+n.*111 77 l", b"".join(streams(pdf)), re.DOTALL)
    assert re.search(rb"/C0 \[ 1 1 1 \] /C1 \[ 0 0 1 \]", pdf)


def test_a_translucent_heat_map_lies_on_white(convert):
    png = io.BytesIO()
    Image.new("RGBA", (2, 2), (0, 0, 255, 51)).save(png, "png")
    pdf = convert(svg(image("data:image/png;base64," + base64.b64encode(png.getvalue()).decode())))
    (pixels,) = re.findall(rb"\sID\s(.*?~>)", b"".join(streams(pdf)), re.DOTALL)
    assert zlib.decompress(base64.a85decode(pixels, adobe=True)) == bytes([204, 204, 255] * 4)


@pytest.mark.parametrize(
    ("picture", "words"),
    [
        ("", "cannot be made into a PDF"),
        ("words", "cannot be made into a PDF"),
        (svg(CURVE)[:-9], "cannot be made into a PDF"),
        ("<html><p>A page</p></html>", "cannot be made into a PDF"),
        (svg(CURVE).replace('"333"', '"wide"'), "cannot be made into a PDF"),
        ('<!DOCTYPE svg [<!ENTITY a "b">]>' + svg(CURVE), "cannot be made into a PDF"),
        (svg(CURVE * 12_001), "too many marks"),
        (svg(" " * 3_000_000), "save it as SVG"),
        (None, "valid string"),
    ],
    ids=range(9),
)
def test_a_damaged_picture_is_refused(convert, picture, words):
    assert words in convert(picture)
