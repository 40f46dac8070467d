"""Small pieces of the report's HTML. Text goes in as text, and is escaped here."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape

from .tables import Piece, Table, as_html


def shown(*pieces: Piece) -> str:
    """Tables without their columns of zeros, and paragraphs."""
    return as_html(piece.trimmed() if isinstance(piece, Table) else piece for piece in pieces)


def folded(summary: str, content: str) -> str:
    """``content`` is HTML. With none, there is nothing to unfold."""
    return f"<details><summary>{escape(summary)}</summary>\n{content}</details>" if content else ""


def beside(*contents: str) -> str:
    """Pieces of HTML in columns, where the page is wide enough."""
    cells = "".join(f"<div>{content}</div>" for content in contents if content)
    return cells and f'<div class="beside">{cells}</div>'


def listed(texts: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(text)}</li>" for text in texts) + "</ul>"


def remark(text: str) -> str:
    return f'<p class="soft small">{escape(text)}</p>'


def breakable(name: str) -> str:
    """A part's name, which may go on in a new line after its punctuation."""
    return re.sub("(?<=[./_])", "<wbr>", escape(name))
