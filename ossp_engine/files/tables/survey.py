"""What a look at a sheet's XML adds to the values that calamine gives."""

from dataclasses import dataclass, field
from zipfile import ZipFile

from ossp_engine.files.tables.cells import Cell, Position


@dataclass
class Survey:
    """`cells` replace calamine's: errors, formulas with no result, and numbers shown with leading zeros."""

    cells: dict[Position, Cell] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[tuple[Position, Position]] = field(default_factory=list)  # calamine finds none in ods


def unpack(archive: ZipFile, name: str) -> bytes:
    """A part of the workbook, never more than its stated size. One that states too little fails its checksum."""
    with archive.open(name) as part:
        content = part.read(archive.getinfo(name).file_size + 1)
    if b"<!ENTITY" in content:
        raise ValueError("A workbook defines no entities, which could expand without bound.")
    return content
