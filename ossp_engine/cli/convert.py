"""`ossp convert`."""

from argparse import ArgumentParser, Namespace

from ossp_engine import write
from ossp_engine.cli import console
from ossp_engine.cli.reading import add_input, read_input
from ossp_engine.cli.summary import shop_size
from ossp_engine.files.formats import WRITERS

SUMMARY = "Write a shop, with its runs, as another kind of file."


def add_arguments(parser: ArgumentParser) -> None:
    add_input(parser, "IN")
    parser.add_argument("output", metavar="OUT", help=f"the file to write ({', '.join(WRITERS)})")


def run(arguments: Namespace) -> int:
    project = read_input(arguments)
    write(arguments.output, project)
    runs = f", {console.counted(len(project.runs), 'run')}" if project.runs else ""
    console.show(f"Wrote {arguments.output}: {shop_size(project.shop)}{runs}.")
    return 0
