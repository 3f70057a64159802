"""Traces each file of the portable folder to its maker, and gathers their licences."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from trial import ROOT

_LICENCE_FILE = re.compile(r"(?i).*(licen[cs]e|copying|copyright|notice)(?!.*\.pyc?$).*")
_LIBRARY = re.compile(r"(?i).*\.(dll|dylib|so\.[\d.]+)")
_QT = re.compile(r"(?i)pyside6.*|shiboken6")
_INTRODUCTION = """\
OSSP Planner contains the software of others that is listed here. Their licences are in the folder "licences".
"""
_QT_NOTE = """\
Used unchanged, under the GNU Lesser General Public License, version 3. Copyright The Qt Company Ltd. and others.
You may replace these libraries, which are separate files under _internal, with your own build of them.
Source: https://download.qt.io/official_releases/ (the folders "qt" and "QtForPython").
Others' code within Qt: https://doc.qt.io/qt-6/licenses-used-in-qt.html"""
_ORTOOLS_NOTE = """\
Its package holds only its own licence. It includes Abseil and SCIP (Apache-2.0), COIN-OR (EPL-2.0), Eigen (MPL-2.0),
HiGHS (MIT), Protocol Buffers and RE2 (BSD-3-Clause), bzip2 and zlib.
Their sources and licences: https://github.com/google/or-tools/tree/stable/cmake/dependencies"""


@dataclass(frozen=True)
class Maker:
    name: str
    licences: tuple[Path, ...] = ()
    note: str = ""


def write_notices(folder: Path, bundled: Iterable[Path]) -> None:
    """Write THIRD-PARTY-NOTICES.txt and licences/ into `folder`, for the files that were `bundled` there."""
    packaged = _packaged_files()
    files: dict[Maker, list[Path]] = defaultdict(list)
    for file in bundled:
        if maker := packaged.get(file.resolve()) or _other_maker(file):
            files[maker].append(file)
    sections = [_INTRODUCTION]
    for maker in sorted(files, key=lambda maker: maker.name.lower()):
        lines = [maker.name, "-" * len(maker.name), maker.note]
        if libraries := sorted({file.name for file in files[maker] if _LIBRARY.fullmatch(file.name)}):
            lines.append(f"Libraries: {', '.join(libraries)}")
        if maker.licences:
            place = f"licences/{maker.name.replace(' ', '-')}"
            _copy(maker.licences, folder / place)
            lines.append(f"Licence: {place}")
        else:
            print(f"No licence text was found for {maker.name}. Add it before you pass the folder on.", file=sys.stderr)
        sections.append("".join(f"{line}\n" for line in lines if line))
    (folder / "THIRD-PARTY-NOTICES.txt").write_text("\n".join(sections), encoding="utf-8")


def _copy(licences: tuple[Path, ...], folder: Path) -> None:
    """Into one folder, since Windows limits a path's length. A name that is taken gets a number."""
    folder.mkdir(parents=True, exist_ok=True)
    for number, file in enumerate(licences, 1):
        target = folder / file.name
        shutil.copyfile(file, target.with_name(f"{number}-{file.name}") if target.exists() else target)


def _packaged_files() -> dict[Path, Maker]:
    found: dict[Path, Maker] = {}
    for package in metadata.distributions():
        files = [Path(str(package.locate_file(file))).resolve() for file in package.files or []]
        licences = [
            file
            for file in files
            if (_LICENCE_FILE.fullmatch(file.name) or "licenses" in file.parts[-3:-1]) and file.is_file()
        ]
        note = _ORTOOLS_NOTE if package.name == "ortools" else ""
        if _QT.fullmatch(package.name):  # Qt's wheels come without these texts
            licences, note = sorted(Path(__file__).with_name("licences").iterdir()), _QT_NOTE
        found |= dict.fromkeys(files, Maker(f"{package.name} {package.version}", tuple(licences), note))
    return found


def _other_maker(file: Path) -> Maker | None:
    """None for the project's own files."""
    if any(file.is_relative_to(ROOT / own) for own in ("ossp_engine", "ossp_gui", "docs", "resources", ".packaging")):
        return None
    library, home = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    is_python = file.is_relative_to(library) or file.name.startswith(("libpython", "base_library"))
    if is_python or (sys.platform == "win32" and file.is_relative_to(home)):
        licences = tuple(text for text in (library / "LICENSE.txt", home / "LICENSE.txt") if text.exists())
        return Maker(f"Python {platform.python_version()}", licences)
    return _debian_package(file) or _rpm_package(file) or Maker(file.name, note="From the system that built this.")


def _debian_package(file: Path) -> Maker | None:
    real = file.resolve()
    # The package may know the file by its place before /lib became a link to /usr/lib.
    owners = _ask("dpkg-query", "--search", str(real), str(real).removeprefix("/usr"))
    if not owners:
        return None
    name = owners[-1].partition(":")[0]
    notice = Path("/usr/share/doc", name, "copyright")
    if not notice.exists():
        return Maker(name)
    cited = re.findall(r"/usr/share/common-licenses/[\w.-]*\w", notice.read_text(encoding="utf-8", errors="replace"))
    source = _ask("dpkg-query", "--show", "--showformat=${source:Package} ${source:Version}\n", name)[0]
    texts = (notice, *map(Path, filter(os.path.exists, sorted(set(cited)))))
    return Maker(name, texts, f"Source: the package {source} of {platform.freedesktop_os_release()['PRETTY_NAME']}.")


def _rpm_package(file: Path) -> Maker | None:
    owners = [line for line in _ask("rpm", "--query", "--file", str(file)) if " " not in line]
    if not owners:
        return None
    return Maker(
        owners[0], tuple(map(Path, filter(os.path.isfile, _ask("rpm", "--query", "--licensefiles", owners[0]))))
    )


def _ask(*command: str) -> list[str]:
    if not shutil.which(command[0]):
        return []
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False).stdout.splitlines()
