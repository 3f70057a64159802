"""The launcher, run in a small checkout of its own whose packages come from a folder instead of the network."""

import os
import shutil
import signal
import subprocess
import sys
import tomllib
import venv
import zipfile
from importlib.util import find_spec
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import main as launcher

COMMAND_LINE = """
import sys, time
COMMANDS = ["solve"]
def main(argv):
    if argv == ["wait"]:
        try:
            print("waiting", flush=True)
            time.sleep(60)
        except KeyboardInterrupt:
            return 7
    import shop_a
    print(open(argv[1]).read(), sys.prefix, sep="\\n")
    return 5
"""
UNSUITABLE = {
    "3.8.0": "sys.version_info = (3, 8, 0)",
    "3.99.0": "sys.version_info = (3, 99, 0)",
    "32-bit": "sys.maxsize = 2**31 - 1",
    "win-arm64": "sysconfig.get_platform = lambda: 'win-arm64'",
    "free-threaded": "sysconfig.get_config_vars()['Py_GIL_DISABLED'] = 1",
}
needs_ensurepip = pytest.mark.skipif(not find_spec("ensurepip"), reason="pip would have to be downloaded")


class Checkout:
    def __init__(self, folder):
        self.folder, self.python, self.variables = folder, [sys.executable], {"PYTHONPATH": ""}
        self.root = folder / "my planner"
        (self.root / "ossp_engine").mkdir(parents=True)
        (self.root / "ossp_engine" / "__init__.py").touch()
        (self.root / "ossp_engine" / "cli.py").write_text(COMMAND_LINE)
        (folder / "my shop.json").write_text("the shop")
        shutil.copy(launcher.ROOT / "main.py", self.root)
        self.require()

    def require(self, *requirements, python="3.11"):
        project = f'[project]\nrequires-python = ">={python}"\ndependencies = {list(requirements)}\n'
        (self.root / "pyproject.toml").write_text(project)

    def publish(self, name, version):
        with zipfile.ZipFile(self.folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
            info = f"{name}-{version}.dist-info"
            wheel.writestr(f"{name}.py", "")
            wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
            wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
            wheel.writestr(f"{info}/RECORD", "")

    def pose_as(self, change, *others):
        """Later starts use a Python that `change` makes look like another, with only `others` on the path."""
        run = "sys.argv.pop(0); runpy.run_path(sys.argv[0], run_name='__main__')"
        self.python = [sys.executable, "-c", f"import runpy, sys, sysconfig; {change}; {run}"]
        self.variables["PATH"] = os.pathsep.join(map(str, [self.folder, *others]))

    def start(self, *arguments):
        offline = {**os.environ, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": self.folder.as_uri(), **self.variables}
        command = [*self.python, self.root / "main.py", *arguments]
        pipe = subprocess.PIPE
        return subprocess.Popen(command, cwd=self.folder, env=offline, stdout=pipe, stderr=pipe, text=True)

    def solves(self, process=None):
        """What the launcher said while it got the command to run in .venv."""
        process = process or self.start("solve", "my shop.json")
        output, notices = process.communicate()
        assert (process.returncode, output.splitlines()) == (5, ["the shop", str(self.root / ".venv")]), notices
        return notices

    def refuses(self):
        process = self.start("solve", "my shop.json")
        output, notices = process.communicate()
        assert (process.returncode, output) == (1, "")
        assert "Traceback" not in notices
        return notices


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path.resolve())


@needs_ensurepip
def test_the_life_of_an_environment(checkout):
    """One story, because setting up pip takes seconds."""
    checkout.publish("shop_a", "1.0")
    checkout.require("shop-a>=1")
    both = [checkout.start("solve", "my shop.json") for _ in range(2)]
    assert "".join(map(checkout.solves, both)).count("Installing them into") == 1
    assert checkout.solves() == ""

    checkout.require("shop-a>=1", "shop-b>=2")
    refusal = checkout.refuses()
    assert "offers no wheel of shop-b>=2" in refusal
    assert "Check the network" not in refusal
    checkout.require("shop-a>=1")
    assert checkout.solves() == "", "a failed addition must not spoil what worked"

    checkout.root = checkout.root.rename(checkout.folder / "moved")
    assert checkout.solves() == ""
    (checkout.root / ".venv" / "pyvenv.cfg").unlink()
    assert checkout.solves() == "", "the packages outlive a broken interpreter"

    for unwritten in "shop_a.py", "shop_a-1.0.dist-info/INSTALLER":  # As an interrupted install leaves it.
        next(checkout.root.rglob(unwritten)).unlink()
    (checkout.root / ".venv" / launcher.UNFINISHED).write_text("shop-a>=1\n")
    assert "Installing" in checkout.solves()


def test_a_python_that_has_the_packages_is_used(checkout):
    (checkout.root / "shop_a.py").touch()
    checkout.require("pytest>=1")
    assert checkout.start("solve", "my shop.json").communicate() == (f"the shop\n{sys.prefix}\n", "")
    assert not (checkout.root / ".venv").exists()


def test_an_old_python_is_told_so(checkout):
    checkout.require(python="3.99")
    assert "needs Python 3.99 to " in checkout.refuses()


@pytest.mark.parametrize("kind", UNSUITABLE)
def test_a_python_with_no_wheels_is_told_what_works(checkout, kind):
    checkout.require("shop-a")
    checkout.pose_as(UNSUITABLE[kind])
    refusal = checkout.refuses()
    assert f"needs Python 3.11 to {launcher.NEWEST_PYTHON}: the standard 64-bit build, for x86-64" in refusal
    assert kind in refusal.splitlines()[-1]
    assert "network" not in refusal
    assert not (checkout.root / ".venv").exists()


def test_a_newer_python_that_has_the_packages_is_used(checkout):
    (checkout.root / "shop_a.py").touch()
    checkout.require("pytest>=1")
    checkout.pose_as(UNSUITABLE["3.99.0"])
    assert checkout.start("solve", "my shop.json").communicate() == (f"the shop\n{sys.prefix}\n", "")


@needs_ensurepip
def test_a_suitable_python_is_found_and_replaces_the_environment_of_an_unsuitable_one(checkout):
    environment = checkout.root / ".venv"
    venv.create(environment)
    (packages,) = environment.glob("**/site-packages")
    (packages / "arm.pth").write_text(f"import sysconfig; {UNSUITABLE['win-arm64']}")
    (packages / "fast.cp311-win_arm64.pyd").touch()
    checkout.publish("shop_a", "1.0")
    checkout.require("shop-a")
    checkout.pose_as(UNSUITABLE["3.99.0"], Path(sys.executable).parent)
    assert f"cannot use. Using {Path(sys.executable).parent}" in checkout.solves()
    assert not list(packages.glob("fast.*"))
    checkout.pose_as(UNSUITABLE["3.99.0"])
    assert checkout.solves() == "", "from now on the one in .venv will do"


def test_pythons_that_only_the_py_launcher_knows_are_found(monkeypatch):
    listing = " -V:3.15 *        C:\\Program Files\\Python315\\python.exe\r\n -3.12-64   C:\\Py\\python.exe *\r\n"
    monkeypatch.setattr(subprocess, "check_output", lambda *_, **__: listing.encode())
    monkeypatch.setenv("PATH", "")
    assert launcher._installed_pythons() == [r"C:\Program Files\Python315\python.exe", r"C:\Py\python.exe"]


def test_a_network_that_is_down_is_not_taken_for_a_missing_wheel():
    complaints = (
        "WARNING: Retrying (Retry(total=0)) after connection broken by 'NewConnectionError': /simple/numba/\n"
        "ERROR: No matching distribution found for numba>=0.62"
    )
    assert "Check the network" in launcher._install_failure(complaints)


def test_a_folder_that_cannot_be_written_is_named(checkout):
    checkout.require("shop-a")
    (checkout.root / ".venv").touch()  # Unlike a read-only folder, this stops root too.
    assert f"Copy {checkout.root} to a folder that you can write to" in checkout.refuses()


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C would reach every process of the console")
@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_ctrl_c_and_the_exit_status_pass_through(checkout, platform):
    script = (
        f"import main, signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"sys.platform = {platform!r}; sys.exit(main.hand_over([sys.executable, *sys.argv[1:]]))"
    )
    command = [sys.executable, "-c", script, checkout.root / "main.py", "wait"]
    with subprocess.Popen(command, cwd=checkout.root, stdout=subprocess.PIPE, start_new_session=True) as process:
        assert process.stdout.readline() == b"waiting\n"
        os.killpg(process.pid, signal.SIGINT)
    assert process.returncode == 7


@pytest.mark.parametrize("wanted", ["", ">=2.4", ">2.4", "<2.10", "~=2.4.1", "~=2.4", "==2.*", "!=2.4", ">=2, <=2.4.1"])
def test_versions_are_judged_as_pip_judges_them(wanted):
    for version in ["1.9", "2", "2.4", "2.4.0", "2.4.1", "2.4.12", "2.5", "2.10.0", "3.0", "2.4.1+local"]:
        assert launcher.allows(f"PySide6{wanted}", version) == Requirement(f"a{wanted}").specifier.contains(version)


def test_the_real_requirements_are_recognised_here():
    project = tomllib.loads(launcher.PYPROJECT.read_text(encoding="utf-8"))["project"]
    assert launcher.unmet([*project["dependencies"], "no-such-package"]) == ["no-such-package"]


def test_files_open_the_window_and_words_do_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("week").touch()
    Path("solve").touch()
    for arguments in [], ["week"], ["missing.ossp"], ["plans/week"]:
        assert launcher.opens_window(arguments)
    for arguments in ["solve", "week"], ["slove", "a.ossp"], ["slove"], ["--version"], ["-h"]:
        assert not launcher.opens_window(arguments)


def run_launcher(folder, *arguments):
    command = [sys.executable, launcher.ROOT / "main.py", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_a_mistyped_command_is_a_usage_error(tmp_path):
    result = run_launcher(tmp_path, "slove", "shop.json")
    assert (result.returncode, result.stdout) == (2, "")
    assert "slove" in result.stderr


def test_tests_are_found_from_another_folder(tmp_path):
    (tmp_path / "test_mine.py").write_text("def test_mine():\n    assert 1 == 2\n")
    result = run_launcher(tmp_path, "test", "test_mine.py", "-n", "0", "-p", "no:cacheprovider")
    assert result.returncode == 1
    assert "1 failed" in result.stdout

    slow_to_collect = [f"--ignore={launcher.ROOT / 'tests' / part}" for part in ("engine", "gui")]
    result = run_launcher(tmp_path, "test", "--collect-only", *slow_to_collect)
    assert "test_launcher.py" in result.stdout
    assert "test_mine" not in result.stdout
