"""The manual's pages, from their Markdown."""

import html
import re
from collections.abc import Mapping

from markdown_it import MarkdownIt

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


def title_of(text: str) -> str:
    return text.partition("\n")[0].lstrip("# ")


def _anchored(heading: re.Match[str]) -> str:
    """With the id that a link to a section has in Markdown."""
    tag, text = heading.groups()
    words = re.sub(r"[^\w -]", "", html.unescape(re.sub(r"<[^>]*>", "", text)).lower())
    return f'<{tag} id="{words.replace(" ", "-")}">{text}</{tag}>'


def manual_page(name: str, pages: Mapping[str, str], home: str, assets: str) -> str:
    """`pages` holds each page's Markdown by its file name."""
    links = "".join(
        f'<a href="{other}"{" aria-current=page" * (other == name)}>'
        f"{html.escape(title_of(text))}</a>"
        for other, text in pages.items()
    )
    body = _MARKDOWN.render(pages[name]).replace("<pre>", '<pre tabindex="0">')
    body = re.sub(r"<(h[23])>(.*?)</\1>", _anchored, body)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>nccrb: {html.escape(title_of(pages[name]))}</title>
<link rel="icon" href="{assets}icon.svg">
<link rel="stylesheet" href="{assets}base.css"><link rel="stylesheet" href="{assets}manual.css">
<script type="module" src="{assets}js/preferences.js"></script>
</head>
<body class="manual">
<nav aria-label="Manual"><a href="{home}"><b>nccrb</b></a>{links}</nav>
<main class="card">{body}</main>
</body>
</html>"""
