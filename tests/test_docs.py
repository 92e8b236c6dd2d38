import re
import shlex

import pytest

import gbpmodels
from tests.truth import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_reference_lists_the_public_names_and_each_one_exists():
    text = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    listed = re.findall(r"(?m)^\| `(\w+)", text.split("## Python")[1].split("## Results")[0])
    assert sorted(listed) == sorted(gbpmodels.__all__)
    assert all(getattr(gbpmodels, name) for name in listed)


@pytest.mark.parametrize(
    "name", ["formats", "formulations", "solvers", "extending", "planning", "shares"]
)
def test_the_commands_and_code_of_a_page_run(cli, name):
    page = ROOT / "docs" / f"{name}.md"
    commands = [line for block in blocks(page, "sh") for line in block.splitlines()]
    assert commands or blocks(page, "python")
    for command in commands:
        cli(*shlex.split(command)[1:])
    for code in blocks(page, "python"):
        exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
