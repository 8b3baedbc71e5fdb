"""HiGHS's processes, in the surroundings that applications give them."""

import subprocess
import sys
import threading
import time
from unittest.mock import Mock

import psutil
import pytest
from oracles import python, unix_only

from dwave_cno._call import interpreter
from dwave_cno._searchers.highs import helpers, jobs

SOLVE = """
import dimod, dwave_cno
cqm = dimod.generators.random_knapsack(12, seed=0)
print(dwave_cno.CNOCQMSampler().sample_cqm(cqm).info["status"])
"""
OR_TOOLS = """
from ortools.sat.python import cp_model
assert cp_model.CpSolver().Solve(cp_model.CpModel()) == cp_model.OPTIMAL
"""
HIGHS = """
import highspy
solver = highspy.Highs()
solver.silent(), solver.setOptionValue("threads", 3), solver.addIntegral(0, 1)
assert solver.run() == highspy.HighsStatus.kOk
"""


@pytest.mark.parametrize("script", [OR_TOOLS + SOLVE, SOLVE + OR_TOOLS, SOLVE + HIGHS])
def test_the_callers_own_solvers_are_unharmed(script):
    assert python("-c", script).stdout == "optimal\n"


IMPATIENT = """
from dwave_cno._searchers.highs import helpers, jobs
jobs._SLOW_START_SECONDS = 99
{}
"""


@pytest.mark.parametrize(
    ("highspy", "setting", "cause"),
    [
        ("raise ImportError('no such library')", "", "no such library"),
        ("import os; os._exit(3)", "", "ended before it was ready"),
        ("import time; time.sleep(999)", "helpers.START_SECONDS = 1", "did not answer within 1 s"),
        ("", "import sys; sys.frozen = True", "no Python interpreter"),
        (
            "import time; Highs = lambda: time.sleep(999)",
            "jobs.LONGEST_SECONDS = 1",
            "no answer within 1 s",
        ),
    ],
)
def test_a_failure_is_named_once_and_the_networks_go_on(tmp_path, highspy, setting, cause):
    (tmp_path / "highspy.py").write_text(highspy)
    path = f"import sys; sys.path.insert(0, {str(tmp_path)!r})"
    result = python("-W", "always", "-c", path + IMPATIENT.format(setting) + 2 * SOLVE)
    assert result.stdout.split() == ["feasible"] * 2
    assert result.stderr.count("Warning: HiGHS") == 1 and cause in result.stderr, result.stderr


def test_a_timed_call_tells_of_a_helper_that_is_still_starting(tmp_path):
    (tmp_path / "highspy.py").write_text("import time; time.sleep(999)")
    path = f"import sys; sys.path.insert(0, {str(tmp_path)!r})"
    # On a slow machine, the first call may spend all its time on loading kernels.
    result = python("-c", path + 2 * SOLVE.replace("(cqm)", "(cqm, 2)"))
    assert result.stdout.endswith("\nfeasible\n") and "slow to start" in result.stderr


@pytest.mark.parametrize("another_is_ready", [False, True])
def test_a_slow_helper_is_no_news_while_another_works(monkeypatch, another_is_ready):
    slow = Mock(ready=threading.Event(), age=10.0)
    other = Mock(ready=threading.Event())
    if another_is_ready:
        other.ready.set()
    monkeypatch.setattr(helpers, "_living", {slow, other})
    monkeypatch.setattr(jobs, "borrow", lambda: slow)
    monkeypatch.setattr(jobs, "_warn_once", warn := Mock())
    jobs.Job({"unsent": True}).close()
    assert warn.called != another_is_ready


@pytest.mark.parametrize("executable", [None, "", "uwsgi"])
def test_python_is_found_where_the_executable_is_none(tmp_path, executable):
    if executable:
        (executable := tmp_path / executable).write_text("#!/bin/sh\nexit 1")
        executable.chmod(0o755)
    setting = f"import scipy, sys; sys.executable = {executable and str(executable)!r}"
    assert python("-c", setting + SOLVE).stdout == "optimal\n"


def test_a_banner_does_no_harm(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Hi', flush=True); print('ho', end='')")
    path = f"import os; os.environ['PYTHONPATH'] = {str(tmp_path)!r}"
    assert python("-c", path + SOLVE).stdout == "optimal\n"


def test_nothing_in_the_working_folder_is_run(tmp_path):
    for name in ("highspy", "sitecustomize", "numpy", "json"):
        (tmp_path / f"{name}.py").write_text("open('was run', 'w')")
    script = f"""
import os, sys, dwave_cno
from dwave_cno import _precompile
os.chdir({str(tmp_path)!r})
sys.path[:0], os.environ["PYTHONPATH"] = ["", ".", os.getcwd()], "."
os.mkdir("jobs")
for number, _ in enumerate(_precompile.jobs()):
    open(f"jobs/{{number}}", "w").close()
assert _precompile._helper("jobs", {{}}).wait() == 0
"""
    assert python("-c", script + SOLVE).stdout == "optimal\n"
    assert not (tmp_path / "was run").exists()


def test_a_package_in_the_working_folder_is_still_found(tmp_path, monkeypatch):
    monkeypatch.chdir(home := interpreter.Path(psutil.__path__[0]).parent)
    assert str(home.resolve()) in interpreter._import_path(psutil)


# Its second process adopts orphans, as a container's init does.
ADOPTING = """
import ctypes, os, subprocess, sys
if sys.platform == "linux":
    ctypes.CDLL(None).prctl(36, 1)  # PR_SET_CHILD_SUBREAPER
subprocess.run([sys.executable, "-c", sys.argv[1]])
os.close(1)
sys.stdin.read()
"""
PAUSING = """
import os, time, dimod, dwave_cno
from dwave_cno._searchers.highs.branch_and_cut import BranchAndCut
step = BranchAndCut.step
def step_and_sleep(self, *arguments):
    report = step(self, *arguments)
    if self._job and not self._job._unsent:
        print(os.getpid(), self._job._helper._process.pid, flush=True)
        time.sleep(999)
    return report
BranchAndCut.step = step_and_sleep
dwave_cno.CNOCQMSampler().sample_cqm(dimod.generators.random_bin_packing(80, seed=0), 300)
"""


@unix_only
def test_a_paused_helper_ends_with_a_killed_parent():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", ADOPTING, PAUSING], **pipes) as init:
        parent, helper = (psutil.Process(int(pid)) for pid in init.stdout.readline().split())
        try:
            assert reaches(helper, psutil.STATUS_STOPPED)
        finally:
            parent.kill()
        assert reaches(helper, psutil.STATUS_ZOMBIE)


def reaches(process, status):
    for _ in range(300):
        try:
            if process.status() == status:
                return True
        except psutil.NoSuchProcess:
            return status == psutil.STATUS_ZOMBIE
        time.sleep(0.1)
    process.kill()
    return False


def test_one_helper_that_is_killed_as_it_starts_is_replaced(tmp_path):
    marker = tmp_path / "killed"
    (tmp_path / "highspy.py").write_text(f"""
import os, sys
if not os.path.exists({str(marker)!r}):
    open({str(marker)!r}, "w").close()
    os._exit(9)
sys.path.remove({str(tmp_path)!r})
del sys.modules["highspy"]
import highspy
""")
    result = python("-c", f"import sys; sys.path.insert(0, {str(tmp_path)!r})" + SOLVE)
    assert result.stdout == "optimal\n" and marker.exists() and "HiGHS" not in result.stderr
