"""What every shop passes on its way in, whatever file it came from."""

from collections.abc import Sequence

from ossp_engine.model.problems import InputError, summarise
from ossp_engine.model.rounding import round_shop
from ossp_engine.model.run import Project
from ossp_engine.model.shop import Shop
from ossp_engine.model.validation import find_problems, shape_problems


class InvalidShopError(InputError):
    """The file was understood, but its shop cannot be planned. `project` can be opened and mended."""

    def __init__(self, message: str, project: Project) -> None:
        super().__init__(message)
        self.project = project


def accept(shop: Shop, notices: Sequence[str] = (), *, is_draft: bool = False) -> tuple[Project, bool]:
    """The shop rounded, its warnings as notices, and whether it can be planned. Only a draft may have errors."""
    if faults := shape_problems(shop):
        raise InputError("\n".join(summarise([problem.message for problem in faults])))
    shop, rounded = round_shop(shop)
    problems = find_problems(shop)
    errors = [problem.message for problem in problems if problem.is_error]
    if errors and not is_draft:
        raise InvalidShopError("\n".join(summarise(errors)), Project(shop, notices=(*notices, *rounded)))
    return Project(shop, notices=(*notices, *rounded, *summarise([item.message for item in problems]))), not errors
