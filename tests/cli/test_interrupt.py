import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.usefixtures("few_drawn_calls")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_stops_the_workers_and_keeps_the_earlier_plan(ask, town):
    ask("plan --units 3")
    before = {path: path.read_bytes() for path in (town / "maps").glob("*.*") if path.is_file()}
    # A shell's background job inherits SIGINT as ignored.
    script = "import signal, planner.cli.app as a; signal.signal(signal.SIGINT, signal.default_int_handler); a.main()"
    command = [sys.executable, "-c", script, "plan", "--workers", "2"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "Placed units" in line)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert {path: path.read_bytes() for path in before} == before
