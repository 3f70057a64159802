"""The input file of a command, with the options that say how to read it."""

from argparse import ArgumentParser, Namespace

from ossp_engine import Project, read
from ossp_engine.cli import console


def add_input(parser: ArgumentParser, name: str) -> None:
    parser.add_argument("input", metavar=name, help="a shop file (.ossp or .json) or benchmark text")
    group = parser.add_argument_group("reading benchmark text")
    group.add_argument("--instance", type=int, metavar="N", help="which of several shops in the file, from 1")
    group.add_argument("--transpose", action="store_true", help="rows are machines, not jobs")


def read_input(arguments: Namespace) -> Project:
    project = read(arguments.input, instance=arguments.instance, transpose=arguments.transpose)
    console.tell_notices(project.notices)
    return project
