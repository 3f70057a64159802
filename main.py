"""Starts OSSP Planner from a checkout, and first installs into .venv whatever this Python lacks.

This file uses the standard library alone, and syntax that Python 3.6 reads, so that an old Python gets a message.
"""

import operator
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).absolute().parent
with suppress(OSError):  # Some virtual drives on Windows cannot resolve a path.
    ROOT = Path(__file__).resolve().parent
PYPROJECT = ROOT / "pyproject.toml"
VENV = ROOT / ".venv"
# Lists what pip was asked for until it succeeds: a half-written package can look installed.
UNFINISHED = "unfinished-install.txt"
# What OR-Tools, numba and Qt all have wheels for. The oldest Python is in pyproject.toml.
NEWEST_PYTHON = "3.14"
PLATFORMS = r"win-amd64|linux-(x86_64|aarch64)|macosx-.*"
LAUNCHER_HELP = """
from a checkout also:
  python main.py [FILE]              open the window
  python main.py test [PYTEST ARGS]  run the tests
  python main.py build               build the portable folder, which needs no Python"""

_EXE = ".exe" if os.name == "nt" else ""
_COMPARISONS = {
    ">=": operator.ge,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
}


def main(arguments: "list[str]") -> int:  # A syntax error here means Python 2: run python3 main.py
    python = suitable_python()
    if python == sys.executable:
        python = prepare(*(word for word in arguments[:1] if word in ("test", "build")))  # each names an extra
    if python != sys.executable:
        return hand_over([python, str(ROOT / "main.py"), *arguments])
    if str(ROOT) not in sys.path:
        sys.path.insert(0, str(ROOT))
    if arguments[:1] == ["test"]:
        return run_tests(arguments[1:])
    if arguments[:1] == ["build"]:
        return hand_over([python, str(ROOT / ".packaging" / "build_portable.py"), *arguments[1:]])
    if opens_window(arguments):
        from ossp_gui.app import main as window

        return window(arguments)
    from ossp_engine.cli import main as command_line

    try:
        return command_line(arguments)
    finally:
        if arguments[0] in ("-h", "--help"):
            print(LAUNCHER_HELP)


def suitable_python() -> str:
    """This Python if it will do, else the one in .venv, else another that is installed."""
    if is_suitable():
        return sys.executable
    if _unmet_in_venv([]) is not None:
        return _venv_python()
    for python in _installed_pythons():
        if _ask(python, "main.is_suitable() or sys.exit(1)") is not None:
            _say(f"{_this_python()}, which OSSP Planner cannot use. Using {python}.")
            return python
    raise SystemExit(f"{_what_works()}\n{_this_python()}, and no suitable one was found. Install one and start again.")


def is_suitable() -> bool:
    """Whether the running Python can get the packages as wheels, or has them already."""
    running = _release("{}.{}".format(*sys.version_info))
    if running < _release(_oldest_python()):
        return False
    is_standard = sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
    is_on_platform = sys.maxsize > 2**32 and re.fullmatch(PLATFORMS, sysconfig.get_platform())
    return bool(is_standard and is_on_platform and running <= _release(NEWEST_PYTHON)) or not unmet(_requirements())


def _oldest_python() -> str:
    # Not tomllib, which the Pythons that are too old do not have.
    return re.findall(r'requires-python = ">=([\d.]+)', PYPROJECT.read_text(encoding="utf-8"))[0]


def _what_works() -> str:
    return (
        f"OSSP Planner needs Python {_oldest_python()} to {NEWEST_PYTHON}: the standard 64-bit build, for x86-64 "
        "(Intel or AMD), or on Linux\nand macOS also for ARM. On Windows for ARM, install the x86-64 Python."
    )


def _this_python() -> str:
    bits = 64 if sys.maxsize > 2**32 else 32
    kind = "free-threaded" if sysconfig.get_config_var("Py_GIL_DISABLED") else sys.implementation.name
    version = "{}.{}.{}".format(*sys.version_info)
    return f"{sys.executable} is Python {version} ({kind}, {bits}-bit, {sysconfig.get_platform()})"


def _installed_pythons() -> "list[str]":
    """Those that Windows' py launcher knows, then those on the path."""
    found = []
    with suppress(OSError, subprocess.SubprocessError):
        listing = subprocess.check_output(["py", "-0p"], stdin=subprocess.DEVNULL, stderr=subprocess.STDOUT, timeout=30)
        found = re.findall(r"(?m)^\s*-\S+[ *]+(.+?)[ *\r]*$", listing.decode(errors="replace"))
    minors = range(_release(NEWEST_PYTHON)[1], _release(_oldest_python())[1] - 1, -1)
    for name in [*(f"python3.{minor}" for minor in minors), "python3", "python"]:
        found += [shutil.which(str(Path(folder, name + _EXE))) for folder in os.get_exec_path() if folder]
    return [python for python in dict.fromkeys(found) if python]


def _ask(python: str, question: str, *arguments: str) -> "str | None":
    """What another Python prints for `question`, which can use this module. None if it fails."""
    script = f"import sys; sys.path.insert(0, sys.argv[1]); import main; {question}"
    command = [python, "-P", "-c", script, str(ROOT), *arguments]
    try:
        answer = subprocess.check_output(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return None
    return answer.decode(errors="replace")


def opens_window(arguments: "list[str]") -> bool:
    """A bare word that names no file is a command, known or mistyped, and is left to the command line."""
    if not arguments:
        return True
    first = arguments[0]
    if first.startswith("-"):
        return False
    if not re.fullmatch(r"[\w-]*", first):
        return True
    from ossp_engine.cli import COMMANDS

    return first not in COMMANDS and Path(first).is_file()


def run_tests(arguments: "list[str]") -> int:
    from ossp_gui.system.display import require_display

    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    if sys.platform == "win32":  # Offscreen, Qt does not look for the system's fonts there.
        os.environ.setdefault("QT_QPA_FONTDIR", os.path.expandvars(r"%SystemRoot%\Fonts"))
    os.environ.setdefault("PYTEST_XDIST_AUTO_NUM_WORKERS", "2")
    os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", str(ROOT / ".hypothesis"))
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    require_display()
    # pytest heeds `testpaths` only in the checkout's own folder, and elsewhere would collect the working folder.
    names_tests = any(os.path.exists(argument.partition("::")[0]) for argument in arguments)  # noqa: PTH110
    default = [] if names_tests or Path.cwd().resolve() == ROOT else [str(ROOT / "tests")]
    return hand_over([sys.executable, "-m", "pytest", "-c", str(PYPROJECT), "-n", "auto", *default, *arguments])


def hand_over(command: "list[str]") -> int:
    """Run `command` in this process's stead, so that it gets Ctrl+C and its exit status is ours."""
    if sys.platform != "win32":
        os.execv(command[0], command)
    # On Windows execv returns to the prompt at once and splits paths at spaces. The console sends Ctrl+C to both.
    signal.signal(signal.SIGINT, lambda *_: None)
    status = subprocess.call(command)
    return status - 2**32 if status >= 2**31 else status  # sys.exit takes only signed 32-bit values there.


def prepare(*extras: str) -> str:
    """A Python that has the project's dependencies and those of `extras`: this one, else the one in .venv."""
    wanted = _requirements(*extras)
    if not unmet(wanted):
        return sys.executable
    if _unmet_in_venv(wanted) != []:
        try:
            VENV.mkdir(exist_ok=True)
            with _install_lock():
                _install(wanted)
        except OSError as error:
            raise SystemExit(
                f"The packages that OSSP Planner needs cannot be installed into {VENV}: {error.strerror or error}.\n"
                f"Copy {ROOT} to a folder that you can write to, on a disk with 1 GB free, and start it there."
            ) from None
    return _venv_python()


def _requirements(*extras: str) -> "list[str]":
    import tomllib

    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    return project["dependencies"] + [line for extra in extras for line in project["optional-dependencies"][extra]]


def unmet(requirements: "list[str]") -> "list[str]":
    """Those of `requirements` that the running Python lacks."""
    record = Path(sys.prefix, UNFINISHED)
    unfinished = record.read_text(encoding="utf-8").splitlines() if record.exists() else []
    return [line for line in requirements if line in unfinished or not _is_installed(line)]


def allows(requirement: str, version: str) -> bool:
    """Whether `version` is in the requirement's range, going by release numbers alone."""
    found = _release(version)
    for sign, bound, wildcard in re.findall(r"([<>=!~]=|[<>])\s*(\d+(?:\.\d+)*)(\.\*)?", requirement):
        limit, length = _release(bound), bound.count(".") + 1
        if sign == "~=":
            fits = found >= limit and found[: length - 1] == limit[: length - 1]
        else:
            end = length if wildcard else None
            fits = _COMPARISONS[sign](found[:end], limit[:end])
        if not fits:
            return False
    return True


def _release(version: str) -> "list[int]":
    numbers = [int(part) for part in re.split(r"[^\d.]", version)[0].split(".") if part]
    return numbers + [0] * (6 - len(numbers))


def _is_installed(requirement: str) -> bool:
    from importlib import metadata

    if ";" in requirement:  # Only pip can tell whether a conditional requirement applies.
        return True
    try:
        return allows(requirement, metadata.version(re.split(r"[^\w.-]", requirement)[0]) or "")
    except metadata.PackageNotFoundError:
        return False


def _venv_python() -> str:
    return str(VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python"))


def _unmet_in_venv(requirements: "list[str]") -> "list[str] | None":
    """None if .venv holds no Python that runs, an unsuitable one, or one that would install somewhere else."""
    question = (
        "main.is_suitable() and main.VENV.samefile(sys.prefix) or sys.exit(1);"
        "print(*main.unmet(sys.argv[2:]), sep='\\n')"
    )
    answer = _ask(_venv_python(), question, *requirements)
    return None if answer is None else [line for line in answer.splitlines() if line in requirements]


@contextmanager
def _install_lock() -> "Iterator[None]":
    """A second start waits for the first one's install. The system frees the lock if its holder dies."""
    with (VENV / "install.lock").open("ab") as file:
        if not _try_lock(file.fileno()):
            _say("Waiting for another start of OSSP Planner to finish installing.")
            while not _try_lock(file.fileno()):
                time.sleep(0.5)
        yield


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _install(requirements: "list[str]") -> None:
    if _unmet_in_venv(requirements) is None:
        _create_venv()
    missing = _unmet_in_venv(requirements)
    if missing is None:
        raise SystemExit(f"The Python in {VENV} does not run. Delete that folder and start again.")
    if not missing:
        return
    _say(f"OSSP Planner needs packages that this Python lacks: {', '.join(missing)}.")
    _say(f"Installing them into {VENV}. This needs the network once, and can take a few minutes.")
    options = ["--no-user", "--disable-pip-version-check", "--retries", "2", "--only-binary", ":all:"]
    install = [*_pip(), "install", *options, *requirements]
    record = VENV / UNFINISHED
    if record.exists():  # pip signs a package once all its files are written. Make it forget those unsigned.
        for folder in list(VENV.glob("**/site-packages/*.dist-info")):
            if not (folder / "INSTALLER").exists():
                shutil.rmtree(folder, ignore_errors=True)
    with record.open("a", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in missing)
    complaints = []
    with subprocess.Popen(install, stdin=subprocess.DEVNULL, stdout=sys.stderr, stderr=subprocess.PIPE) as pip:
        for line in pip.stderr or ():
            complaints.append(line.decode(errors="replace").rstrip())
            _say(complaints[-1])
    if pip.returncode != 0:
        raise SystemExit(_install_failure("\n".join(complaints)))
    record.unlink()
    if _unmet_in_venv(requirements) != []:
        raise SystemExit(f"The installed packages are not found. Unset PYTHONPATH, delete {VENV} and start again.")


def _install_failure(complaints: str) -> str:
    """pip says that it found no distribution when the network is down, too, but then it has retried first."""
    missing = re.search(r"No matching distribution found for (\S+)", complaints)
    if missing and not re.search(r"Retrying|Could not fetch URL", complaints):
        return (
            f"pip's package source offers no wheel of {missing.group(1)} for the Python in {VENV}.\n{_what_works()}\n"
            "With such a Python, the system may be too old, or pip may be set to a source that lacks the package."
        )
    return (
        "The packages could not be installed; pip's reason is above. Check the network, any proxy and the free\n"
        "disk space, then start again. For a PC with no network, see docs/install.md."
    )


def _create_venv() -> None:
    """Packages that suit this Python stay, so that a checkout copied from another PC needs no download."""
    if not find_spec("venv"):
        _install_venv_package()
    import venv

    shutil.rmtree(Path(_venv_python()).parent, ignore_errors=True)
    for packages in list(VENV.glob("**/site-packages")):
        # A compiled module's name tells the Python and the processor that it is for.
        names = [file.name for file in packages.rglob("*.cp*-*") if file.suffix in (".pyd", ".so")]
        if names and not any(name.endswith(EXTENSION_SUFFIXES[0]) for name in names):
            shutil.rmtree(packages)
    venv.create(VENV, symlinks=os.name != "nt")


def _pip() -> "list[str]":
    """The command for the pip in .venv, which is put there first if need be."""
    own = [_venv_python(), "-P", "-m", "pip"]
    if subprocess.run([*own, "--version"], capture_output=True, check=False).returncode == 0:
        return own
    if not find_spec("ensurepip") and _is_installed("pip>=22.3"):
        setup = [sys.executable, "-P", "-m", "pip", "--python", _venv_python(), "install", "--no-user", "pip"]
    else:
        if not find_spec("ensurepip"):
            _install_venv_package()
        setup = [_venv_python(), "-P", "-m", "ensurepip"]
    if _run_on_stderr(setup) != 0:
        raise SystemExit(f"pip could not be set up. Check the network, delete {VENV} and start again.")
    return own


def _install_venv_package() -> None:
    """Debian and Ubuntu ship Python without the means to set up an environment."""
    problem = "This Python lacks its venv or ensurepip module."
    if sys.platform != "linux" or not shutil.which("apt-get"):
        raise SystemExit(f"{problem} Install a complete Python, then start again.")
    package = f"python{sys.version_info[0]}.{sys.version_info[1]}-venv"
    if os.geteuid() == 0:
        _say(f"{problem} Installing {package}.")
        _run_on_stderr(["apt-get", "update"])
        if _run_on_stderr(["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-y", package]) == 0:
            return
    line = "{0}apt-get update && {0}apt-get install -y {1}".format("sudo " if os.geteuid() else "", package)
    raise SystemExit(f"{problem} Run this line, then start again:\n\n    {line}\n")


def _run_on_stderr(command: "list[str]") -> int:
    return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr)


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        _say("Interrupted.")
        sys.exit(130)
