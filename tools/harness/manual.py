"""Reads the examples out of the manual's pages, and runs them with psql as a reader would."""

import re
from pathlib import Path
from typing import NamedTuple

from .server import PORT, PROJECT, SUPERUSER, Server, postgres_program, run

README = PROJECT / "README.md"
DOCS = PROJECT / "docs"
PAGES = [README, *sorted(DOCS.glob("*.md"))]

_EXAMPLE = re.compile(r"^```sql\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL)
_CONNECTION = re.compile(r"host '[^']*', dbname '[^']*'")
_END = "end-of-example"


class Example(NamedTuple):
    sql: str
    shown: str  # the output that the page shows below the SQL, if any


def examples(page: Path) -> list[Example]:
    return [Example(*found) for found in _EXAMPLE.findall(page.read_text("utf-8"))]


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def block_with(page: Path, language: str, word: str) -> str:
    """The one block that has the word. It is an error if several have it, or none."""
    (block,) = [block for block in blocks(page, language) if word in block]
    return block


def pointed_at(provider: Server, sql: str) -> str:
    """The example with our provider for its host, so that none is ever looked up."""
    sql, replaced = _CONNECTION.subn(
        f"host '{provider.directory}', port '{PORT}', dbname 'provider'", sql
    )
    assert sql.count("CREATE SERVER") == replaced + sql.count("host :'HOST'")
    return re.sub(r"user '\w+', password '[^']*'", f"user '{SUPERUSER}'", sql)


def outputs(server: Server, database: str, scripts: list[str]) -> list[str]:
    """Runs the scripts in one psql session, and returns what each printed, errors included."""
    printed = run(
        [postgres_program("psql"), "-Xq", "-d", database],
        input="".join(f"{script}\\echo {_END}\n" for script in scripts),
        env={**server.environment(), "PGOPTIONS": "-c client_min_messages=warning"},
    )
    return printed.split(f"{_END}\n")[:-1]
