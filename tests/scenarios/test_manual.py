"""The manual says what the programs do. The README's examples are in test_run.py."""
import os
import re

import pytest

from described import ROOT, operations
from manual import check_examples

API_PAGE = (ROOT / "docs/api.md").read_text()
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_api_examples_print_what_they_show(start_daemon):
    check_examples(API_PAGE, API=start_daemon().url)


def test_the_api_table_has_every_route():
    rows = re.findall(r"^\| `([A-Z`, ]+) (/[^`]*)` \|", API_PAGE, re.MULTILINE)
    listed = {(method, path) for methods, path in rows for method in re.findall("[A-Z]+", methods)}
    assert listed == set(operations())


def test_the_placectl_examples_print_what_they_show(bin_dir, tmp_path):
    def without_seconds(line):
        return re.sub(r" \d+\.\d\d(  best)?$", r"\1", line) if "%" in line else line

    check_examples((ROOT / "docs/placectl.md").read_text(), tmp_path, without_seconds,
                   PATH=f"{bin_dir}:{os.environ['PATH']}")


def anchors(page):
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)}


@pytest.mark.release
def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists() and (not anchor or anchor in anchors(target)), \
                f"{page.name} links to {path}#{anchor}"
    assert all(f"(docs/{page.name})" in PAGES[0].read_text() for page in PAGES[1:])
