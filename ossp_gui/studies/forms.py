"""What each study asks before it starts."""

from collections.abc import Iterable

from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QGridLayout, QGroupBox, QLabel, QWidget

from ossp_engine import Shop
from ossp_engine.solvers.paper.settings import READINGS
from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.solving import TIME_LIMIT, WEIGHT
from ossp_engine.studies.comparison import USUAL_METHODS, comparison_study
from ossp_engine.studies.generator import JOBS, MACHINES, SHOPS, random_shops
from ossp_engine.studies.paper_tables import PaperTable
from ossp_engine.studies.run_limits import GENERATIONS, RunLimits
from ossp_engine.studies.running import SEEDS, Study
from ossp_engine.studies.taguchi import Design, taguchi_study
from ossp_gui.document.document import Document
from ossp_gui.widgets.fields import NumberField, optional_field
from ossp_gui.widgets.layouts import NO_MARGINS, vbox


class ShopsBox(QGroupBox):
    def __init__(self, document: Document, *, starts_random: bool) -> None:
        super().__init__("Shops")
        self._document = document
        self.source = QComboBox()
        self.source.setAccessibleName("Shops")
        self.source.addItems(["The open shop", "A set of random shops"])
        self.sizes = [NumberField(setting) for setting in (JOBS, MACHINES, SHOPS)]
        self._form = QFormLayout(self)
        self._form.addRow(self.source)
        for field in self.sizes:
            self._form.addRow(field.setting.label, field)
        self.source.currentIndexChanged.connect(self._show_sizes)
        self.source.setCurrentIndex(int(starts_random))
        self._show_sizes()

    def shops(self) -> list[Shop]:
        if self.source.currentIndex():
            return random_shops(*(field.value() for field in self.sizes))
        return [self._document.shop]

    def _show_sizes(self) -> None:
        for field in self.sizes:
            self._form.setRowVisible(field, bool(self.source.currentIndex()))


class BudgetBox(QGroupBox):
    def __init__(self, seeds: int, *, has_limits: bool = True) -> None:
        super().__init__("Budget")
        self.seeds = NumberField(SEEDS, seeds)
        self.seconds = NumberField(TIME_LIMIT, if_empty="method's own")
        self.seconds.setToolTip(
            "Empty: every method ends by its own rule, as in the paper.\n"
            "For GA and MOPGA this holds at ε = 0.4, and another ε scales it. SA and MOPSA end when they have cooled."
        )
        self.generations = NumberField(GENERATIONS, if_empty="use the clock")
        self.generations.setToolTip(
            "For GA and MOPGA, in place of the seconds, so that a study repeats exactly.\n"
            "This holds at ε = 0.4 and a population of 30; other levels scale it."
        )
        form = QFormLayout(self)
        form.addRow(SEEDS.label, self.seeds)
        for label, field in (("Seconds a run", self.seconds), ("Generations a run", self.generations)):
            form.addRow(label, field)
            form.setRowVisible(field, has_limits)

    def budget(self) -> RunLimits:
        return RunLimits(self.seconds.value(), self.generations.value())


class ReadingBox(QGroupBox):
    """The readings that these methods have, and that the study does not vary."""

    def __init__(self, methods: Iterable[str], varied: Iterable[str] = ()) -> None:
        super().__init__("Reading of the paper")
        declared = {name: each for method in methods for name, each in SOLVERS[method].settings.declared().items()}
        names = [name for name in READINGS if name in declared.keys() - varied]
        self.fields = {name: optional_field(declared[name]) for name in names}
        form = QFormLayout(self)
        for field in self.fields.values():
            form.addRow(field.setting.label, field)

    def applied_to(self, study: Study) -> Study:
        values = {name: field.value() for name, field in self.fields.items()}
        return study.with_settings({name: value for name, value in values.items() if value is not None})


class StudyForm(QWidget):
    """`purpose` tells what the study will show, until it has run."""

    def __init__(self, title: str, purpose: str, *boxes: QGroupBox) -> None:
        super().__init__()
        self.title, self.purpose = title, purpose
        vbox(*boxes, None, on=self, margins=NO_MARGINS)

    def study(self) -> Study:
        """Raises `InputError`, naming the field at fault."""
        raise NotImplementedError


class TaguchiForm(StudyForm):
    def __init__(self, design: Design, document: Document) -> None:
        declared = SOLVERS[design.method].settings.declared()
        self._method = design.method
        self.levels = {name: [NumberField(declared[name], each) for each in row] for name, row in design.levels.items()}
        grid = QGridLayout(box := QGroupBox("Levels to try"))
        for row, (name, fields) in enumerate(self.levels.items()):
            grid.addWidget(QLabel(declared[name].label), row, 0)
            for column, field in enumerate(fields, 1):
                field.setMinimumWidth(40)
                grid.addWidget(field, row, column)
        self.shops = ShopsBox(document, starts_random=True)
        self.budget = BudgetBox(1, has_limits="epsilon" in declared)
        self.reading = ReadingBox([design.method], design.levels)
        method = design.method.upper()
        purpose = (
            f"Tries {len(design.array)} combinations of the levels on each shop (Taguchi's method), shows which "
            f"settings of {method} matter, and recommends a level for each."
        )
        super().__init__(f"Tune {method}", purpose, box, self.shops, self.budget, self.reading)

    def study(self) -> Study:
        levels = {name: [field.value() for field in fields] for name, fields in self.levels.items()}
        budget, seeds = self.budget.budget(), self.budget.seeds.value()
        return self.reading.applied_to(taguchi_study(self._method, self.shops.shops(), budget, seeds, levels))


class ComparisonForm(StudyForm):
    def __init__(self, document: Document) -> None:
        self.methods = {name: QCheckBox(solver.label) for name, solver in SOLVERS.items()}
        grid = QGridLayout()
        for index, (name, tick) in enumerate(self.methods.items()):
            tick.setToolTip(SOLVERS[name].summary)
            tick.setChecked(name in USUAL_METHODS)
            grid.addWidget(tick, *divmod(index, 2))
        self.weight = NumberField(WEIGHT, if_empty="none: trade-offs")
        form = QFormLayout(box := QGroupBox("Methods"))
        form.addRow(grid)
        form.addRow(WEIGHT.label, self.weight)
        self.shops = ShopsBox(document, starts_random=False)
        self.budget = BudgetBox(int(SEEDS.default))
        self.reading = ReadingBox(SOLVERS)
        purpose = (
            "Runs each method several times on the same shops, and compares their plans, "
            "their times and their trade-offs."
        )
        super().__init__("Compare methods", purpose, box, self.shops, self.budget, self.reading)

    def study(self) -> Study:
        methods = [name for name, tick in self.methods.items() if tick.isChecked()]
        seeds = self.budget.seeds.value()
        study = comparison_study(self.shops.shops(), methods, self.budget.budget(), seeds, self.weight.value())
        return self.reading.applied_to(study)


class PaperTableForm(StudyForm):
    def __init__(self, table: PaperTable) -> None:
        self._table = table
        self.budget = BudgetBox(table.seeds)
        self.reading = ReadingBox(table.methods)
        purpose = (
            "Repeats this experiment of the paper and sets its figures beside the results. "
            "For a short run, enter a few seconds or generations."
        )
        super().__init__(table.title, purpose, self.budget, self.reading)

    def study(self) -> Study:
        return self.reading.applied_to(self._table.study(self.budget.budget(), self.budget.seeds.value()))
