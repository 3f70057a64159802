"""The output file of a command, with the option that says how to write it."""

from argparse import ArgumentParser, Namespace

from ossp_engine import Project, Run, write
from ossp_engine.cli import console


def add_output_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--write-decimal-comma", action="store_true", help="write CSV with decimal commas and semicolons"
    )


def write_output(arguments: Namespace, content: Run | Project) -> None:
    decimal_mark = "," if arguments.write_decimal_comma else "."
    console.tell_notices(write(arguments.output, content, decimal_mark=decimal_mark))
