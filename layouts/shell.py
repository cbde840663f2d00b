"""What all pages share: the HTML frame, the header and the credit."""

from dash import html
from dash.development.base_component import Component

from layouts.editor import page as editor
from layouts.explorer import page as explorer
from layouts.lessons import page as lessons
from layouts.widgets import Widget, labelled
from nccrb_core.state.document import OPENING

PAGES = {
    "explorer": ("Two sources", explorer.page),
    "editor": ("Array editor", editor.page),
    "lessons": ("Lessons", lessons.page),
}

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/icon.svg">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


def shell() -> Component:
    links = [Widget("PageLink", page=name, label=label) for name, (label, _) in PAGES.items()]
    header = html.Header(
        [
            html.H1("nccrb"),
            html.P("How accurate can this array be?"),
            html.Nav(links, **labelled("Pages")),
            Widget("ThemeButton"),
        ]
    )
    pages = [Widget("Page", build(), page=name) for name, (_, build) in PAGES.items()]
    credit = html.Footer(
        "After Steinwandt, Roemer, Haardt and Del Galdo, “Deterministic Cramér-Rao Bound for "
        "Strictly Non-Circular Sources and Analytical Analysis of the Achievable Gains”."
    )
    return Widget(
        "App",
        [header, html.Main([Widget("Notices"), *pages]), credit],
        opening=OPENING.model_dump(mode="json"),
        pages=list(PAGES),
    )
