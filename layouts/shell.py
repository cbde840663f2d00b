"""What all pages share: the HTML frame, the header and the credit."""

from collections.abc import Mapping, Sequence

from dash import dcc, html
from dash.development.base_component import Component

from layouts.editor import page as editor
from layouts.explorer import page as explorer
from layouts.glossary import TERMS
from layouts.lessons import page as lessons
from layouts.templates import TEMPLATES, role_css
from layouts.widgets import Widget, labelled
from nccrb_core.state.document import OPENING
from nccrb_core.studies.results.lessons import Lesson

PAGES = {"explorer": "Two sources", "editor": "Array editor", "lessons": "Lessons"}
# Each is a pair of stores, "name-request" and "name-reply", with a callback between them.
REQUESTS_AT_REST = ("part", "job", "export", "picture")
BROWSERS = "Chrome or Edge 123, Firefox 121, or Safari 17.5"


def index(assets: str) -> str:
    """assets/js/support.js shows the first notice to a browser that cannot run the page."""
    head = f'<link rel="icon" href="{assets}icon.svg"><style>{role_css()}</style>'
    notices = f"""<p id="too-old" class="unable" role="alert" hidden>This browser is too old for
nccrb. Please update it, or use another: {BROWSERS}, or any later version.</p>
<noscript><p class="unable">nccrb needs JavaScript. Please turn it on for this site, then reload
the page.</p><style>#react-entry-point {{ display: none; }}</style></noscript>
<script src="{assets}js/support.js"></script>"""
    return f"""<!DOCTYPE html>
<html lang="en">
<head>{{%metas%}}<title>{{%title%}}</title>{head}{{%css%}}</head>
<body>{notices}{{%app_entry%}}{{%config%}}{{%scripts%}}{{%renderer%}}</body>
</html>"""


def shell(chapters: Mapping[str, Sequence[Lesson]], manual: str) -> Component:
    links = [Widget("PageLink", page=name, label=label) for name, label in PAGES.items()]
    header = html.Header(
        [
            html.H1("nccrb"),
            html.P("How accurate can this array be?"),
            Widget("RecentButton"),
            html.Nav([*links, html.A("Manual", href=manual, target="_blank")], **labelled("Pages")),
            Widget("ThemeButton"),
        ]
    )
    contents = (explorer.page(), editor.page(), lessons.page(chapters))
    pages = [Widget("Page", each, page=name) for name, each in zip(PAGES, contents, strict=True)]
    credit = html.Footer(
        "After Steinwandt, Roemer, Haardt and Del Galdo, “Deterministic Cramér-Rao Bound for "
        "Strictly Non-Circular Sources and Analytical Analysis of the Achievable Gains”, "
        "IEEE Transactions on Signal Processing 64(17), 4417–4431, 2016."
    )
    opening = OPENING.model_dump(mode="json")
    stores = [
        dcc.Store(f"{name}-{end}") for name in REQUESTS_AT_REST for end in ("request", "reply")
    ]
    wiring = [*stores, dcc.Store("document", data=opening), dcc.Download("download")]
    main = html.Main([Widget("Notices"), *pages, html.Div(id="extras")])
    return Widget(
        "App",
        [header, main, Widget("MoreBelow"), credit, *wiring],
        opening=opening,
        pages=list(PAGES),
        templates=TEMPLATES,
        terms=list(TERMS.items()),
    )
