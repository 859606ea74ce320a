"""docs/api.md says what the daemon does."""
import os
import re
import subprocess

from described import ROOT, operations

PAGE = (ROOT / "docs/api.md").read_text()


def test_the_examples_print_what_they_show(start_daemon):
    script = "".join(re.findall(r"^```sh\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE))
    shown = re.findall(r"^#> (.*)", script, re.MULTILINE)
    done = subprocess.run(["bash", "-euo", "pipefail", "-c", script], stdout=subprocess.PIPE,
                          env={"PATH": os.environ["PATH"], "API": start_daemon().url}, text=True,
                          timeout=300, check=True)
    assert shown and done.stdout.splitlines() == shown


def test_the_table_has_every_route():
    rows = re.findall(r"^\| `([A-Z`, ]+) (/[^`]*)` \|", PAGE, re.MULTILINE)
    listed = {(method, path) for methods, path in rows for method in re.findall("[A-Z]+", methods)}
    assert listed == set(operations())
