"""The generated parts of a page, each between `<!-- begin NAME -->` and `<!-- end NAME -->`."""

import re


def _find(text, name):
    pattern = f"<!-- begin {re.escape(name)} -->(.*?)<!-- end {re.escape(name)} -->"
    found = list(re.finditer(pattern, text, re.DOTALL))
    if len(found) != 1:
        raise ValueError(f"the page must have one part named {name!r}, and has {len(found)}")
    return found[0]


def read_part(path, name):
    return _find(path.read_text("utf-8"), name)[1].strip()


def write_part(path, name, content):
    text = path.read_text("utf-8")
    start, end = _find(text, name).span(1)
    draft = path.with_suffix(".tmp")
    draft.write_text(f"{text[:start]}\n\n{content}\n\n{text[end:]}", "utf-8")
    draft.replace(path)
