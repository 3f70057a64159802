"""Only the Qt plugins that a desktop needs. The others would bring in GTK, QML, networking and GPL-only code."""

from pathlib import Path

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

_FOLDERS = {"iconengines", "wayland-decoration-client", "wayland-shell-integration"}
_NAMES = ("qwindows", "qxcb.", "qwayland", "qcocoa", "qoffscreen", "qsvg", "compose", "ibus", "xdgdesktopportal")

hiddenimports, _found, datas = add_qt6_dependencies(__file__)
binaries = [
    (source, folder)
    for source, folder in _found
    if Path(folder).name in _FOLDERS or any(name in Path(source).name for name in _NAMES)
]
