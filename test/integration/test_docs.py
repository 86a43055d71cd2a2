"""Runs every SQL block of the README and the docs, page by page, and checks the output shown."""

import re

import pytest
from providers import made_up_places, start_provider

from nvdd_tools.server import PORT, PROJECT, SUPERUSER, one, postgres_program, run

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
EXAMPLE = re.compile(r"^```sql\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL)
CONNECTION = re.compile(r"host '[^']*', dbname '[^']*'")


def examples(page):
    return EXAMPLE.findall(page.read_text("utf-8"))


@pytest.fixture(scope="module")
def servers(sandbox):
    """Servers of their own, since examples create roles and change settings."""
    provider = start_provider(sandbox, "docs-provider", made_up_places(300))
    return sandbox.nvdd_server("docs"), provider


def psql(server, database, sql):
    return run(
        [postgres_program("psql"), "-Xq", "-v", "ON_ERROR_STOP=1", "-d", database],
        input=sql,
        env={**server.environment(), "PGOPTIONS": "-c client_min_messages=warning"},
    )


def pointed_at(provider, sql):
    """The example with our provider for its host, so that none is ever looked up."""
    sql, replaced = CONNECTION.subn(
        f"host '{provider.directory}', port '{PORT}', dbname 'provider'", sql
    )
    assert sql.count("CREATE SERVER") == replaced == sql.count("host '")
    return re.sub(r"user '\w+', password '[^']*'", f"user '{SUPERUSER}'", sql)


def lines(output):
    return [line.rstrip() for line in output.splitlines() if line.strip()]


@pytest.mark.parametrize("page", filter(examples, PAGES), ids=lambda page: page.name)
def test_examples(servers, fresh_name, page):
    trusted, provider = servers
    name = fresh_name()
    trusted.create_database(name).close()
    blocks = examples(page)
    if page.name not in ("README.md", "install.md", "deployment.md"):
        # These pages go on from the README's table.
        blocks = examples(PAGES[0])[:1] + blocks
    for sql, shown in blocks:
        output = psql(trusted, name, pointed_at(provider, sql))
        if shown:
            assert lines(output) == lines(shown)


def test_the_reference_covers_every_function(database):
    names = one(database, "SELECT array_agg(proname::text) FROM pg_proc WHERE proname ~ '^nvdd'")
    reference = (PROJECT / "docs" / "reference.md").read_text("utf-8")
    assert len(names) > 20 and [name for name in names if f"{name}(" not in reference] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
