"""A picture that the browser's Plotly drew as SVG, as a vector PDF."""

import base64
import io
import logging
import re
import threading
from functools import cache
from importlib.resources import files
from typing import Annotated, Any
from xml.etree.ElementTree import Element, tostring

from defusedxml import ElementTree

from callbacks.exports import PLOTS
from nccrb_core.errors import InputError
from nccrb_core.state.model import Model, one_of

MAX_SVG_CHARACTERS, MAX_ELEMENTS, MAX_IMAGE_PIXELS = 3_000_000, 12_000, 4_000_000
# What Plotly draws with. Nothing else is passed on, so a picture can refer to no file or host.
ELEMENTS = {"svg", "g", "defs", "clipPath", "rect", "path", "text", "tspan", "image"}
ELEMENTS |= {"linearGradient", "stop", "circle"}
EMBEDDED = "data:image/png;base64,"
_DRAWING = threading.Lock()  # ReportLab's fonts keep state


class PdfRequest(Model):
    plot: Annotated[str, one_of(PLOTS)]
    svg: str


def pdf(asked: PdfRequest) -> dict[str, Any]:
    # These take a while to import, and are seldom needed.
    from reportlab.graphics import renderPDF
    from svglib.svglib import svg2rlg

    try:
        cleaned = _cleaned(asked.svg)
        with _DRAWING:
            _register_fonts()
            drawing = svg2rlg(io.BytesIO(cleaned))
            assert drawing
            drawing.initialFontName = "nccrb-serif"
            content = renderPDF.drawToString(drawing)
    except InputError:
        raise
    except Exception as error:  # libraries fail on damaged pictures in more ways than can be listed
        raise InputError("this picture cannot be made into a PDF: save it as SVG") from error
    file = {"filename": f"nccrb-{asked.plot}.pdf", "content": base64.b64encode(content).decode()}
    return {"download": file | {"base64": True, "type": "application/pdf"}}


def _cleaned(svg: str) -> bytes:
    if len(svg) > MAX_SVG_CHARACTERS:
        raise InputError("this picture is too large for a PDF: save it as SVG")
    root = ElementTree.fromstring(svg.replace("\u200b", ""), forbid_dtd=True)
    sides = (float(root.get(side, "0").rstrip("pxtcmin")) for side in ("width", "height"))
    if root.tag != "{http://www.w3.org/2000/svg}svg" or not all(side > 0 for side in sides):
        raise ValueError("it is no SVG with a size")
    elements = list(root.iter())
    if len(elements) > MAX_ELEMENTS:
        raise InputError("this picture has too many marks for a PDF: save it as SVG")
    for element in elements:
        element[:] = [child for child in element if child.tag.rpartition("}")[2] in ELEMENTS]
        for name, value in list(element.attrib.items()):
            if name.endswith("href") and not _is_small_image(value):
                del element.attrib[name]
        if style := element.get("style"):
            element.set("style", re.sub(r"font-family:[^;]*", _own_font, style))
    _simplify(root)
    return tostring(root)


def _simplify(root: Element) -> None:
    """Rewrites what svglib cannot draw: groups inside <defs>, and translucent colours."""
    root[:0] = [*root.iterfind(".//{*}clipPath"), *root.iterfind(".//{*}linearGradient")]
    for defs in root.findall(".//{*}defs"):
        defs.clear()
    for stop in root.iterfind(".//{*}stop"):
        opacity = float(stop.attrib.pop("stop-opacity", 1))
        if parts := re.fullmatch(r"rgb\((\d+), (\d+), (\d+)\)", stop.get("stop-color", "")):
            on_white = (round(255 - opacity * (255 - int(part))) for part in parts.groups())
            stop.set("stop-color", f"#{bytes(on_white).hex()}")
    for image in root.iterfind(".//{*}image"):
        image.attrib |= {k: _on_white(v) for k, v in image.items() if k.endswith("href")}


def _on_white(link: str) -> str:
    from PIL import Image

    image = Image.open(io.BytesIO(base64.b64decode(link[len(EMBEDDED) :]))).convert("RGBA")
    paper, png = Image.new("RGB", image.size, "white"), io.BytesIO()
    paper.paste(image, mask=image)
    paper.save(png, "png")
    return EMBEDDED + base64.b64encode(png.getvalue()).decode()


def _is_small_image(link: str) -> bool:
    if not link.startswith(EMBEDDED):
        return False
    header = base64.b64decode(link[len(EMBEDDED) :][:32])
    return header.startswith(b"\x89PNG") and (
        int.from_bytes(header[16:20]) * int.from_bytes(header[20:24]) <= MAX_IMAGE_PIXELS
    )


def _own_font(declaration: re.Match[str]) -> str:
    return f"font-family: nccrb-{'sans' if 'sans' in declaration[0] else 'serif'}"


@cache
def _register_fonts() -> None:
    """The fonts that come with the formula typesetter have every sign that the plots use."""
    from svglib.fonts import register_font

    logging.getLogger("svglib").setLevel(logging.CRITICAL)
    register_font("nccrb-serif", str(files("ziamath.fonts") / "STIXTwoMath-Regular.ttf"))
    register_font("nccrb-sans", str(files("ziafont.fonts") / "DejaVuSans.ttf"))
