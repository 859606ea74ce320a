"""Runs the examples of a page of the manual.

In an `sh` block, a line that starts with `#>` is output. In a `console` block, a command starts
with `$` and goes on after a backslash or a pipe; every other line is output.
"""
import os
import re
import subprocess

COMMAND = re.compile(r"^\$ ((?:.*[\\|]\n)*.*\n)", re.MULTILINE)


def check_examples(page, folder=None, blur=str, **environment):
    """All run in one shell. blur() hides the part of a line that may vary."""
    script, shown = "", []
    for kind, block in re.findall(r"^```(sh|console)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        if kind == "console":
            script += "".join(COMMAND.findall(block))
            shown += COMMAND.sub("", block).splitlines()
        else:
            script += block
            shown += re.findall(r"^#> (.*)", block, re.MULTILINE)
    done = subprocess.run(["bash", "-euo", "pipefail", "-c", script], stdout=subprocess.PIPE,
                          env={"PATH": os.environ["PATH"], **environment}, cwd=folder, text=True,
                          timeout=300, check=True)
    assert shown and [*map(blur, done.stdout.splitlines())] == [*map(blur, shown)]
