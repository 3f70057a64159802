"""`ossp update`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from ossp_engine import InputError
from ossp_engine.cli import console
from ossp_engine.cli.flags import add_output_options, add_reading_options, read_project, reading_options, write_output
from ossp_engine.files.formats import naming, require_writable
from ossp_engine.files.options import ReadOptions
from ossp_engine.files.source import Source
from ossp_engine.updating.differences import NOTHING
from ossp_engine.updating.export import read_export
from ossp_engine.updating.update import ShopUpdate, update_shop

SUMMARY = "Bring a new export of the orders into a shop, and keep its runs and all that the export does not have."


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="SHOP", help="the shop file")
    add("table", metavar="TABLE", help="the export (CSV, xlsx, xls, ods), which is read as the shop's last one was")
    add("--yes", action="store_true", help="go on although most jobs would go, or the export looks wrong")
    add("--output", metavar="FILE", required=True, help="write the updated shop with its runs")
    add_output_options(parser)
    add_reading_options(parser)


def run(arguments: Namespace) -> int:
    project = read_project(arguments.input)
    require_writable(arguments.output)
    options = reading_options(arguments)
    like = options.pop("like")
    with naming(arguments.table) as path:
        export = read_export(Source(path), project.shop, ReadOptions(**options), like and like.reading)
        console.tell_notices(export.notices)
        update = update_shop(project, export)
        if update.doubts and not arguments.yes:
            raise InputError(" ".join([*update.doubts, "Nothing was written. Give --yes to go on."]))
        if update.errors:
            raise InputError("\n".join(["Nothing was written, as the shop could not be planned:", *update.errors]))
    write_output(arguments, replace(project, shop=update.shop))
    console.tell_notices(update.doubts)
    console.show("\n".join(_lines(update)))
    return 0


def _lines(update: ShopUpdate) -> list[str]:
    lines = [*update.dropped, update.summary]
    for kind, name, found in update.changes:
        differences = found
        if kind == "changed":
            lines.append(f"Changed: {name}")
        else:
            (_, old, new), *differences = differences
            lines.append(f"{kind.title()}: {name} ({'; '.join(text for text in (old, new) if text != NOTHING)})")
        lines += [f"  {what}: {old} -> {new}" for what, old, new in differences]
    return lines + update.notes
