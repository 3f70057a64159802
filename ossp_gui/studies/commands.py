"""The Studies menu, and the shops that studies are run on: random ones and Taillard's."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLabel, QWidget

from ossp_engine import InputError, Project, Shop
from ossp_engine.solving import SEED
from ossp_engine.studies.generator import JOBS, MACHINES, random_shop
from ossp_engine.studies.paper_tables import PAPER_TABLES
from ossp_engine.studies.taguchi import DESIGNS
from ossp_engine.studies.taillard import TaillardInstance, taillard_instances
from ossp_gui.document.document import Document
from ossp_gui.files.commands import Files
from ossp_gui.solving.options import SolveOptions
from ossp_gui.studies.dialog import StudyDialog
from ossp_gui.studies.forms import ComparisonForm, PaperTableForm, StudyForm, TaguchiForm
from ossp_gui.widgets.commands import Commands, Place
from ossp_gui.widgets.dialogs import button_box, run_dialog
from ossp_gui.widgets.fields import NumberField
from ossp_gui.widgets.labels import refusal_label
from ossp_gui.widgets.layouts import for_font
from ossp_gui.widgets.notice_bar import NoticeBar

_PURPOSE = "Times, transfers, maintenance and due dates are drawn as in the paper. The same seed gives the same shop."


class RandomShopDialog(QDialog):
    shop: Shop  # once accepted

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New random shop")
        self.setMinimumWidth(for_font(400))
        self.fields = [NumberField(setting) for setting in (JOBS, MACHINES, SEED)]
        self.whole = QCheckBox("&Whole numbers only")
        self.reason = refusal_label()
        self.reason.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        buttons = button_box(self, "Ok", "Cancel")
        form = QFormLayout(self)
        form.addRow(QLabel(_PURPOSE, wordWrap=True))
        for field in self.fields:
            form.addRow(f"&{field.setting.label}", field)
        for widget in (self.whole, self.reason, buttons):
            form.addRow(widget)
        self.fields[0].selectAll()

    def accept(self) -> None:
        try:
            self.shop = random_shop(*(field.value() for field in self.fields), whole=self.whole.isChecked())
        except InputError as error:
            self.reason.setText(str(error))
        else:
            super().accept()


@dataclass(eq=False)
class Studies:
    parent: QWidget
    commands: Commands
    document: Document
    notices: NoticeBar
    files: Files
    options: SolveOptions

    def __post_init__(self) -> None:
        self.dialogs: dict[str, StudyDialog] = {}
        self._add(("Studies", 1, 0), "&Compare methods", partial(ComparisonForm, self.document))
        for order, (method, design) in enumerate(DESIGNS.items(), 1):
            form = partial(TaguchiForm, design, self.document)
            self._add(("Studies", 1, order), f"Tune {method.upper()} (Taguchi)", form)
        for order, table in enumerate(PAPER_TABLES.values()):
            self._add(("Studies", 2, order), table.title, partial(PaperTableForm, table))
        self.commands.add(("File", 1, 2), "New ran&dom shop…", self._new_random_shop)
        self.commands.add_menu(("Examples", 2, 1), "&Taillard's benchmarks")
        for size, instances in groupby(taillard_instances(), lambda instance: instance.size):
            self.commands.add_menu(("Taillard's benchmarks", 1, size), title := f"{size} jobs, {size} machines")
            for order, instance in enumerate(instances):
                self.commands.add((title, 1, order), instance.name, partial(self._open_taillard, instance))

    def recolour(self) -> None:
        for dialog in self.dialogs.values():
            dialog.view.plot.fit()

    def _add(self, place: Place, text: str, make_form: Callable[[], StudyForm]) -> None:
        def show() -> None:
            if text not in self.dialogs:
                self.dialogs[text] = StudyDialog(make_form(), self.parent, self.document, self.files, self.options)
            self.dialogs[text].show()
            self.dialogs[text].activateWindow()

        self.commands.add(place, f"{text}…", show)

    def _new_random_shop(self) -> None:
        dialog = RandomShopDialog(self.parent)
        if run_dialog(dialog) and self.files.may_discard():
            self.document.load(Project(dialog.shop), dialog.shop.name)

    def _open_taillard(self, instance: TaillardInstance) -> None:
        if self.files.may_discard():
            self.document.load(Project(instance.shop()), instance.name)
            self.notices.say(f"The best published plan of this shop is all done by {instance.optimum:,} (makespan).")
