"""The shops of a contest, and the best results known for them. Only the scoring sees those."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ossp_engine.files import disk, text
from ossp_engine.files.formats import naming
from ossp_engine.files.options import ReadOptions
from ossp_engine.files.source import Source
from ossp_engine.model.problems import InputError, summarise
from ossp_engine.model.run import EQUAL_WEIGHT
from ossp_engine.model.shop import Shop
from ossp_engine.solving import WEIGHT
from ossp_engine.studies.benchmarks import routed_shops
from ossp_engine.studies.benchmarks.shops import shop_with_calendar
from ossp_engine.studies.benchmarks.standings import Known
from ossp_engine.studies.generator import random_shop
from ossp_engine.studies.taillard import taillard_instances

GENERATORS: dict[str, Callable[[int, int, int], Shop]] = {
    "random": partial(random_shop, whole=True),
    "calendar": shop_with_calendar,
    "job-shop": routed_shops.job_shop,
    "flexible": routed_shops.flexible_shop,
    "group-shop": routed_shops.group_shop,
    "tardiness": routed_shops.tardiness_shop,
    "week": routed_shops.week_shop,
}

_GENERATED = re.compile(rf"({'|'.join(GENERATORS)}):(\d{{1,6}})x(\d{{1,6}})(?:-(\d{{1,9}}))?")
_SHOP_SUFFIXES = (".ossp", ".json", ".txt", ".fjs")


@dataclass
class Collection:
    """By each shop's name. Its family is its folder or its generator; `nested` are those found in sub-folders."""

    shops: dict[str, Shop] = field(default_factory=dict)
    families: dict[str, str] = field(default_factory=dict)
    known: dict[tuple[str, float], float] = field(default_factory=dict)
    nested: set[str] = field(default_factory=set)

    def add(self, name: str, family: str, shop: Shop) -> None:
        self.shops[name], self.families[name] = shop, family


def gather_shops(sources: Iterable[str], keep_order: bool = False) -> Collection:
    """A source is a file, a folder, `taillard`, or a generator as in `random:JOBSxMACHINES[-SEED]`.

    `keep_order` is the reading option, for those of the files that are benchmark text.
    """
    found = Collection()
    for source in sources:
        if match := _GENERATED.fullmatch(source):
            found.add(source, match[1], GENERATORS[match[1]](int(match[2]), int(match[3]), int(match[4] or 1)))
        elif source == "taillard":
            for instance in taillard_instances():
                found.add(instance.name, source, instance.shop())
                found.known[instance.name, 1.0] = instance.optimum
        else:
            _add_files(found, Path(source), keep_order)
    return found


def read_known(path: str) -> Known:
    """A CSV file with the columns `name` or `shop`, and `best`, `optimum` or `best_known`.

    Without a `weight`, the first two are makespans and `best_known` is Z at equal weights.
    """
    known = {}
    with naming(path) as file:
        rows = csv.DictReader(text.decode(disk.read_bytes(file)).splitlines())
        for row in rows:
            best = row.get("best") or row.get("optimum")
            try:
                weight = float(row.get("weight") or (1 if best else EQUAL_WEIGHT))
                known[row["name" if "name" in row else "shop"], weight] = float(best or row["best_known"])
            except (KeyError, TypeError, ValueError):
                raise InputError(
                    f"Line {rows.line_num} needs a name under name or shop, and a number under best, optimum or"
                    " best_known. Its weight, if it has one, must be a number."
                ) from None
    return known


def own_weights(shops: Iterable[str], known: Known) -> dict[str, float]:
    """The weight of each shop's best known value. Raises `InputError` unless each has exactly one."""
    weights = {shop: [weight for name, weight in known if name == shop] for shop in shops}
    if faults := [
        f"{shop} has best known values at the weights {', '.join(f'{weight:g}' for weight in own)}."
        if own
        else f"{shop} has no best known value."
        for shop, own in weights.items()
        if len(own) != 1
    ]:
        advice = "Each shop needs one best known value to take its weight from. Or give one --weight for all."
        raise InputError("\n".join([advice, *summarise(faults)]))
    return {shop: WEIGHT.checked(f"The weight of {shop}", own[0]) for shop, own in weights.items()}


def _add_files(found: Collection, path: Path, keep_order: bool) -> None:
    files = _files(path) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path}: The folder holds no file ending in {', '.join(_SHOP_SUFFIXES)}.")
    stems = Counter(file.stem for file in files)
    for file in files:
        name, family = file.stem, disk.real_path(file.parent).name
        if is_nested := path not in (file, file.parent):
            family = file.parent.relative_to(path).as_posix()
            name = f"{family}/{name}" if stems[name] > 1 else name
        name = str(file) if name in found.shops else name
        found.add(name, family, _read_shop(file, keep_order))
        if is_nested:
            found.nested.add(name)


def _read_shop(path: Path, keep_order: bool) -> Shop:
    with naming(path):
        source = Source(path)
        return source.read(ReadOptions(keep_order=keep_order and source.kind == "benchmark")).shop


def _files(folder: Path) -> list[Path]:
    """Its own shops, or else those of its sub-folders. So results may be kept in a folder beside the shops."""
    try:
        inside = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: Cannot be read: {(error.strerror or str(error)).lower()}.") from error
    own = [file for file in inside if file.suffix.lower() in _SHOP_SUFFIXES]
    return own or [file for sub in inside if sub.is_dir() and not sub.name.startswith(".") for file in _files(sub)]
