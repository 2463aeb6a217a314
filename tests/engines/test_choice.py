"""Choosing an engine where there is no Julia. Each run is a new process, as a user's would be."""

import http.server
import json
import os
import platform
import subprocess
import sys
import threading

import psutil
import pytest
from process_checks import assert_ends
from support import ROOT

from pymgs import example_case
from pymgs.engines.choice import SMALL_JOB_STEPS, choose_engine, job_steps, start_engine_early
from pymgs.engines.julia import installation, launching, starting
from pymgs.errors import CaseError

CASE = ROOT / "tests" / "engines" / "too-long-to-be-small.yaml"
# Runs in every Python below. It gives juliapkg the stand-in's address, and lets no other be contacted.
ONLY_THE_STAND_IN = """
import os, sys

def refuse_others(event, arguments):
    if event == "socket.getaddrinfo" and arguments[0] != "127.0.0.1":
        os._exit(99)

sys.addaudithook(refuse_others)
if any(argument.endswith("fetcher.py") for argument in sys.orig_argv):
    import juliapkg.install_julia
    juliapkg.install_julia._julia_versions_url = os.environ["STAND_IN"] + "/versions.json"
"""
SCHEDULE_TWICE = f"""
import sys, pymgs
from pymgs.engines.julia import preparing
preparing.STALL_SECONDS = float(sys.argv[1])
for _ in range(2):
    print(pymgs.schedule(pymgs.read_case({str(CASE)!r}), progress=sys.argv[2] == "shown").engine)
"""


class StandIn(http.server.BaseHTTPRequestHandler):
    """Lists one Julia, and then fails or stalls in sending it."""

    def do_GET(self):
        self.server.asked.append(self.path)
        if self.path == "/versions.json":
            file = {
                "url": f"{self.server.address}/julia.tar.gz",
                "version": "1.10.8",
                "size": 10**8,
                "sha256": "",
            }
            machine = {"arm64": "aarch64"}.get(platform.machine(), platform.machine())
            file |= {"os": {"darwin": "mac"}.get(sys.platform, "linux"), "arch": machine}
            versions = {"1.10.8": {"stable": True, "files": [file | {"triplet": f"{machine}-linux-gnu"}]}}
            self.begin(json.dumps(versions).encode())
        elif self.server.stalls:
            self.begin(bytes(1000))
            self.server.stalling.set()
            self.server.over.wait()
        else:
            self.send_error(503)

    def begin(self, content):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def bare(tmp_path):
    """The environment of a machine with no Julia, and downloads switched off."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if "JULIA" not in name and "proxy" not in name.lower()
    }
    return kept | {
        "PATH": str(tmp_path),
        "PYMGS_ENGINE": "auto",
        "PYTHON_JULIAPKG_OFFLINE": "yes",
        "PYTHON_JULIAPKG_PROJECT": str(tmp_path / "project"),
    }


@pytest.fixture
def stand_in(bare, tmp_path):
    """Switches downloads on, from a server on loopback."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.address = f"http://127.0.0.1:{server.server_port}"
        server.asked, server.stalls = [], False
        server.stalling, server.over = threading.Event(), threading.Event()
        (tmp_path / "sitecustomize.py").write_text(ONLY_THE_STAND_IN)
        # Should that file ever not run, the proxy still keeps juliapkg's own address from being contacted.
        bare.update(PYTHONPATH=str(tmp_path), STAND_IN=server.address, https_proxy=server.address)
        del bare["PYTHON_JULIAPKG_OFFLINE"]
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.over.set()
        server.shutdown()


def python(environment, *arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)


def pymgs(environment, *arguments):
    return python(environment, "-m", "pymgs", *arguments)


def test_an_unknown_engine_is_named_with_its_place(monkeypatch):
    with pytest.raises(CaseError, match="engine: must be auto, julia or portable, but is 'gurobi'"):
        choose_engine("gurobi", 1, threading.Event(), False)
    monkeypatch.setenv("PYMGS_ENGINE", "Julia")
    with pytest.raises(CaseError, match="PYMGS_ENGINE: must be"):
        choose_engine(None, 1, threading.Event(), False)


def test_the_command_says_once_that_it_falls_back(bare):
    first, second = (pymgs(bare, "schedule", CASE, "--json") for _ in range(2))
    assert json.loads(first.stdout)["engine"] == json.loads(second.stdout)["engine"] == "portable"
    assert first.stderr.count("no Julia is installed") == 1
    assert second.stderr == ""


def test_with_no_julia_the_library_is_silent_and_starts_nothing(bare):
    refuse = "import sys; sys.addaudithook(lambda event, _: event == 'subprocess.Popen' and sys.exit(9))"
    loaded = "assert not {'juliacall', 'juliapkg'} & set(sys.modules)"
    run = python(bare, "-c", f"{refuse}{SCHEDULE_TWICE}{loaded}", 30, "hidden")
    assert (run.returncode, run.stdout.split(), run.stderr) == (0, ["portable"] * 2, "")


def test_an_installation_that_cannot_be_written_to_says_it_once_a_process(bare, tmp_path):
    (tmp_path / "project").write_text("A file, so that no record fits below it.")
    run = python(bare, "-c", SCHEDULE_TWICE, 30, "shown")
    assert run.stdout.split() == ["portable"] * 2
    assert run.stderr.count("cannot run") == 1


def test_julia_never_falls_back(bare):
    run = pymgs(bare, "schedule", CASE, "--engine", "julia")
    assert (run.returncode, run.stdout) == (1, "")
    assert "no Julia is installed" in run.stderr
    assert "Traceback" not in run.stderr


def test_a_failed_download_is_tried_again_only_by_setup(bare, stand_in):
    first = python(bare, "-c", SCHEDULE_TWICE, 30, "shown")
    assert first.stdout.split() == ["portable"] * 2
    assert first.stderr.count("This downloads Julia") == first.stderr.count("503") == 1

    later, doctor = pymgs(bare, "schedule", CASE, "--json"), pymgs(bare, "doctor")
    assert (json.loads(later.stdout)["engine"], later.stderr) == ("portable", "")
    assert "needs set-up" in doctor.stdout
    assert "503" in doctor.stdout
    assert stand_in.asked == ["/versions.json", "/julia.tar.gz"]

    setup = pymgs(bare, "setup")
    assert (setup.returncode, len(stand_in.asked)) == (1, 4)
    assert "503" in setup.stderr


def test_a_stalled_download_gives_the_portable_engine(bare, stand_in):
    stand_in.stalls = True
    run = python(bare, "-c", SCHEDULE_TWICE, 4, "shown")
    assert run.stdout.split() == ["portable"] * 2
    assert run.stderr.count("stalled for 4 seconds") == 1


@pytest.mark.parametrize("ending", [2, 9], ids=["Ctrl-C", "killed"])
def test_a_download_ends_with_its_caller_and_is_no_failure(bare, stand_in, tmp_path, ending):
    stand_in.stalls = True
    command = [sys.executable, "-m", "pymgs", "schedule", CASE]
    with psutil.Popen(
        command, env=bare | {"TMPDIR": str(tmp_path)}, stderr=subprocess.PIPE, text=True
    ) as run:
        assert stand_in.stalling.wait(120)
        fetcher, watchdog = run.children(recursive=True)
        run.send_signal(ending)
        assert "Traceback" not in run.communicate(timeout=60)[1]
    assert_ends(fetcher)
    assert_ends(watchdog)
    assert not (tmp_path / "project" / "pymgs.json").exists()


def test_doctor_fetches_nothing(bare, stand_in):
    run = pymgs(bare, "doctor", "--json")
    engines = json.loads(run.stdout)["engines"]
    assert (run.returncode, engines["julia"]["status"], engines["portable"]["status"]) == (
        0,
        "needs_setup",
        "ready",
    )
    assert stand_in.asked == []


@pytest.mark.parametrize(
    ("variables", "reason"),
    [
        ({"PYTHON_JULIACALL_EXE": "julia"}, "Set both or neither"),
        (
            {"PYTHON_JULIACALL_EXE": "no-julia", "PYTHON_JULIACALL_PROJECT": "."},
            "no-julia, which is not a program",
        ),
        ({"PYTHON_JULIACALL_BINDIR": ".", "PYTHON_JULIACALL_PROJECT": "."}, "holds no program called julia"),
        ({"PYTHON_JULIACALL_EXE": sys.executable, "PYTHON_JULIACALL_PROJECT": "."}, "Julia's process ended"),
    ],
)
def test_doctor_says_why_a_named_julia_is_broken(bare, variables, reason):
    run = pymgs(bare | variables, "doctor")
    assert run.returncode == 1
    assert "is broken" in run.stdout
    assert reason in run.stdout


def test_a_second_copy_of_the_core_on_the_path_is_ignored(bare, stand_in, tmp_path):
    (tmp_path / "juliapkg.json").write_text((ROOT / "juliapkg.json").read_text())
    assert "503" in pymgs(bare, "setup").stderr


@pytest.mark.parametrize("prefix", ["", "sys.prefix = sys.base_prefix"], ids=["as installed", "no venv"])
def test_the_project_is_looked_for_where_juliapkg_keeps_it(bare, prefix):
    del bare["PYTHON_JULIAPKG_PROJECT"]
    script = f"""
import sys
{prefix}
from juliapkg.state import STATE
from pymgs.engines.julia.installation import project_folder
assert str(project_folder()) == STATE["project"]
"""
    assert python(bare, "-c", script).returncode == 0


def test_a_jobs_size_counts_its_steps_forecasts_and_models():
    day = example_case(days=1)
    assert job_steps(day) == 24
    errors = {day.loads[0].name: {"sigma": 0.1}}
    uncertain = day.replace({"uncertainty": {"samples": 50, "keep": 5, "errors": errors}})
    assert job_steps(uncertain, 2) == 24 * 5 * 2


def test_a_small_job_does_not_try_julia(bare):
    script = f"""
import threading
from pymgs.engines.choice import choose_engine
print(choose_engine(None, 1, threading.Event(), True, {SMALL_JOB_STEPS}).name)
"""
    run = python(bare, "-c", script)
    assert (run.stdout, run.stderr) == ("portable\n", "")
    run = python(bare, "-c", script.replace(str(SMALL_JOB_STEPS), str(SMALL_JOB_STEPS + 1)))
    assert "no Julia is installed" in run.stderr


@pytest.mark.usefixtures("julia")
def test_a_small_job_takes_a_julia_that_is_running():
    starting.running_bridge(1, threading.Event(), print)
    assert choose_engine("auto", 1, threading.Event(), False, 24).name == "julia"


@pytest.mark.parametrize(
    ("arguments", "variable", "launches"),
    [
        ("value case.yaml", "", [1]),
        ("curve case.yaml --workers 12 --engine=julia", "portable", [12]),
        ("value case.yaml --engine portable", "julia", []),
        ("value case.yaml", "portable", []),
        ("value --help", "julia", []),
        ("check case.yaml", "julia", []),
        ("", "julia", []),
    ],
)
def test_only_a_command_that_may_need_julia_starts_it_early(monkeypatch, arguments, variable, launches):
    asked = []
    monkeypatch.setenv("PYMGS_ENGINE", variable)
    monkeypatch.setattr(launching, "launch_early", asked.append)
    monkeypatch.setattr(installation, "remembered_failure", str)
    start_engine_early(arguments.split())
    assert asked == launches
