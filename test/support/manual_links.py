"""Finds the links of a Markdown page that lead nowhere."""

import re


def anchors(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    target, _, anchor = link.partition("#")
    path = page.parent / target if target else page
    return path.exists() and (not anchor or anchor in anchors(path))


def broken_links(page):
    links = re.findall(r"\]\((?!https?:)([^)]*)\)", page.read_text("utf-8"))
    return [link for link in links if not leads_somewhere(page, link)]
