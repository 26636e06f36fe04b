import os
import subprocess
import sys

import pytest

from tests.support import ROOT, command

PROGRAM = """
import sys
from firmsim.cli import drawing_processes, main
{fault}
main.app(["report", "steelco", "-o", sys.argv[1]], standalone_mode=False)
print("matplotlib" in sys.modules)
"""


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="nothing is forked here")
def test_a_report_is_the_same_whether_other_processes_draw_it_or_die(tmp_path):
    command("report", "steelco", "-o", tmp_path / "alone.html")
    for fault, drew_itself in (("", "False"), ("drawing_processes._serve = lambda *_: None", "True")):
        program = [sys.executable, "-c", PROGRAM.format(fault=fault), tmp_path / "page.html"]
        done = subprocess.run(program, capture_output=True, text=True, cwd=ROOT, check=True)
        assert (done.stdout.split()[-1], done.stderr) == (drew_itself, "")
        assert (tmp_path / "page.html").read_bytes() == (tmp_path / "alone.html").read_bytes()
