"""The manual is complete, and its links lead somewhere."""

import re

import pytest
from manual_links import broken_links, leads_somewhere

from harness.manual import DOCS, PAGES, README
from harness.server import PROJECT, run

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def test_every_function_has_a_signature_a_purpose_its_arguments_and_an_example(database):
    text = "".join((DOCS / name).read_text("utf-8") for name in ("reference.md", "keys.md"))
    sections = dict(re.findall(r"^#+ (nvdd_\w+)\n(.*?)(?=^#+ |\Z)", text, re.MULTILINE | re.DOTALL))
    functions = database.execute(
        """SELECT proname, coalesce(proargnames[:pronargs], '{}'), coalesce(proargnames, '{}')
           FROM pg_proc WHERE proname ~ '^nvdd'"""
    ).fetchall()
    assert {name for name, _, _ in functions} == set(sections)
    for name, inputs, inputs_and_outputs in functions:
        signature, purpose, rest = sections[name].strip().split("\n\n", 2)
        assert signature.startswith(f"```\n{name}(") and "RETURNS" in signature, name
        assert set(inputs_and_outputs) <= set(re.findall(r"\w+", signature)), name
        assert re.match(r"[A-Z][a-z]+s ", purpose), name
        described = " ".join(re.findall(r"^\| (`.*?`) \|", rest, re.MULTILINE))
        assert set(inputs) <= set(re.findall(r"\w+", described)), name
        assert re.search(rf"```sql\n[^`]*{name}\([^`]*```\n\n```text\n", rest), name


def test_the_troubleshooting_page_quotes_only_messages_that_exist():
    page = (DOCS / "troubleshooting.md").read_text("utf-8")
    table = page.split("## Messages of nvdd")[1].split("| Message |")[1].split("\n\n")[0]
    parts = [part for row in table.splitlines()[2:] for part in row.split("|")[1].split("…")]
    sources = "".join(path.read_text() for path in PROJECT.glob("src/[cp]*/*/*.[ch]pp"))
    sources = re.sub(r'"\s+"', "", sources)
    assert len(parts) >= 9 and [part for part in parts if part.strip() not in sources] == []


@each_page
def test_one_word_stands_for_one_thing(page):
    retired = r"holder|attacker|anonymity\s+radius|hiding\s+size|web\s+service|is\s+better"
    assert re.findall(retired, page.read_text("utf-8"), re.IGNORECASE) == []


@pytest.mark.parametrize(
    "page",
    [*PAGES, PROJECT / "CHANGELOG.md", *sorted(PROJECT.glob("src/**/README.md"))],
    ids=lambda page: str(page.relative_to(PROJECT)),
)
def test_links_lead_somewhere(page):
    assert broken_links(page) == []


def test_the_readme_leads_to_the_list_of_pages_and_that_to_every_page():
    assert "](docs/README.md)" in README.read_text("utf-8")
    linked = set(re.findall(r"\]\(([\w-]+\.md)\)", (DOCS / "README.md").read_text("utf-8")))
    assert linked | {"README.md"} == {page.name for page in DOCS.glob("*.md")}


@pytest.mark.parametrize(
    "link", ["crowds.md#from-a-geotiff", "reference.md#limits-and-errors", "install.md#the-demo"]
)
def test_the_links_in_released_npm_packages_still_work(link):
    assert leads_somewhere(DOCS / "client.md", link)


def test_pages_that_messages_and_comments_name_exist():
    named = run(
        ["grep", "-rhoIE", r"docs/[a-z-]+\.md(#[a-z0-9-]+)?", "src", "tools", "sql", "Makefile"],
        cwd=PROJECT,
    ).split()
    assert named and [link for link in named if not leads_somewhere(README, link)] == []


def test_the_list_of_state_names_every_variable_that_outlives_a_call():
    symbols = re.findall(r" [bBdDuV] (_Z+N4nvdd\w+)", run(["nm", PROJECT / "nvdd.so"]))
    names = {name.split("::")[-1] for name in run(["c++filt", *symbols]).splitlines()}
    variables = {name for name in names if not re.match("k[A-Z]", name)}
    page = (PROJECT / "src" / "pg" / "README.md").read_text("utf-8")
    listed = dict(re.findall(r"^\| `(\w+)` \| `(.*?pp)` \|", page, re.MULTILINE))
    assert variables == set(listed)
    assert all(name in (PROJECT / "src" / owner).read_text() for name, owner in listed.items())
