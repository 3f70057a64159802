"""Flags made from the settings that the methods declare."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ossp_engine.model.problems import InputError
from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.solvers.settings import Setting

_PREFIX = "setting_"


def add_setting_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("settings of single methods")
    for name, owners in _owners().items():
        methods: dict[str, list[str]] = {}
        for solver, setting in owners.items():
            methods.setdefault(f"{setting.label}, {setting.range}, default {setting.default:g}", []).append(solver)
        text = "; ".join(f"{', '.join(solvers)}: {meaning}" for meaning, solvers in methods.items())
        group.add_argument(_flag(name), dest=_PREFIX + name, metavar="X", help=text.replace("%", "%%"))


def chosen_settings(arguments: Namespace, solver: str) -> dict[str, float]:
    settings = {}
    for name, owners in _owners().items():
        if (text := getattr(arguments, _PREFIX + name)) is None:
            continue
        if solver not in owners:
            raise InputError(f"{_flag(name)} is a setting of {', '.join(owners)}, not of {solver}.")
        settings[name] = flag_value(name, text, owners[solver])
    return settings


def flag_value(name: str, text: str, setting: Setting) -> Any:
    """The number typed after a flag; `InputError` names the flag and its range."""
    try:
        value: float | str = float(text)
    except ValueError:
        value = text
    return setting.checked(_flag(name), value)


def _owners() -> dict[str, dict[str, Setting]]:
    owners: dict[str, dict[str, Setting]] = {}
    for solver in SOLVERS.values():
        for name, setting in solver.settings.declared().items():
            owners.setdefault(name, {})[solver.name] = setting
    return owners


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
