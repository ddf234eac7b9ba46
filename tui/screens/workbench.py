"""A screen on which a table of observations is typed or opened, and then worked."""

from collections.abc import Callable, Mapping
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.timer import Timer
from textual.widgets import ContentSwitcher

from navsurvey.core.errors import NavsurveyError
from navsurvey.core.times import format_time, parse_time
from navsurvey.tasks.calibrations.records import Theodolite, names_of, stored_theodolite
from navsurvey.tasks.disk import Schema, as_csv, read_bytes
from navsurvey.tasks.fields import TIME, Field
from navsurvey.views.document import Document
from navsurvey.views.notes import placed_notes
from tui.screens.base import Page
from tui.screens.dialogs import Choice
from tui.widgets.document import Reader
from tui.widgets.editor import Editor, editable

_LARGEST_EDITED = 100_000


class Workbench(Page):
    """The views are `edit` and `result`, and any that a subclass adds. What is typed is kept as a draft."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("f2", "add_row", "Add row", tooltip="Add a row, field by field"),
        Binding("f3", "files", "File", tooltip="Open a file or an example, save, or start afresh"),
        Binding("f4", "work", "Result", tooltip="Work the observations"),
        Binding("escape", "back", show=False, tooltip="Back a step"),
        Binding("f8", "report", show=False, tooltip="Write the result as a printable report"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.editor = Editor("editor")
        self.result = Reader(id="result", classes="box")
        self.views = ContentSwitcher()
        self.topic = ""
        self.chosen_theodolite = ""
        self._large: tuple[Path, bytes] | None = None
        self._saving: Timer | None = None

    def schema(self) -> Schema:
        raise NotImplementedError

    def blank(self) -> str:
        """The table before anything is typed."""
        raise NotImplementedError

    def examples(self) -> Mapping[str, Path]:
        raise NotImplementedError

    def action_work(self) -> None:
        raise NotImplementedError

    def show_view(self, view: str) -> None:
        self.views.current = view
        self.set_focus(self.result if view == "result" else self.editor)
        self.refresh_bindings()
        if view == "edit":
            self.advise("Type the rows, or add one with F2. F3 has files and examples. F4 works them.")

    def begin(self, topic: str, title: str) -> None:
        """Take up the draft that was left on this topic."""
        self.topic, self._large = topic, None
        self.editor.border_title = Content(title)
        self._fill(self.desk.log.recall(f"draft {topic}") or self.blank())
        self.show_view("edit")

    def _fill(self, text: str) -> None:
        """As an edit, so that ^Z brings back what was there."""
        self.editor.read_only = False
        self.editor.replace(editable(text).removesuffix("\n") + "\n", (0, 0), self.editor.document.end)
        self.editor.move_cursor(self.editor.document.end)
        self.editor.read_only = self._large is not None

    @property
    def source(self) -> tuple[str | bytes, str]:
        """What to work, and its name for messages."""
        return (self._large[1], self._large[0].name) if self._large else (self.editor.text, "The table")

    def on_text_area_changed(self) -> None:
        if self._saving:
            self._saving.stop()
        self._saving = self.set_timer(1, self.save_draft)
        self.editor.annotate({})
        if self.topic and not self._large:
            self.check_table()

    def check_table(self) -> None:
        """Mark the table's faults in place, if that is quick enough to do at every key."""

    def save_draft(self) -> None:
        if self.topic and not self._large:
            with self.guarded():
                self.desk.log.remember(f"draft {self.topic}", self.editor.text)

    def on_unmount(self) -> None:
        self.save_draft()

    def show_result(self, title: str, document: Document, advice: str) -> None:
        self.result.border_title = Content(title)
        self.result.show(document)
        self.show_view("result")
        self.advise(advice)

    def show_problem(self, error: NavsurveyError) -> None:
        """Beside the table, where it can be mended."""
        self.show_view("edit")
        self.advise(f"✗ {error}")
        if not self._large and (notes := placed_notes(error)) and min(notes) < self.editor.document.line_count:
            self.editor.annotate(notes)
            self.editor.move_cursor((row := min(notes), len(self.editor.document[row])))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("add_row", "files", "work"):
            return self.views.current == "edit"
        return action != "report" or self.views.current == "result"

    def action_back(self) -> None:
        self.show_view("edit")

    def can_edit(self) -> bool:
        """It says why not."""
        if self._large:
            self.tell("This file is too large to edit here.")
        return not self._large

    def replace_table(self, text: str) -> None:
        self._fill(text)
        self.show_view("edit")

    def table_replaced(self) -> None:
        """Another file has been opened, or a new table begun."""

    def action_add_row(self) -> None:
        raise NotImplementedError

    def load(self, path: Path) -> None:
        content = read_bytes(path)
        text = as_csv(content, self.schema())
        self.save_draft()
        self._large = (path, content) if len(content) > _LARGEST_EDITED else None
        self.replace_table(
            f"# {path.name} is too large to edit here; it is worked from the file." if self._large else text
        )
        self.table_replaced()

    def action_files(self) -> None:
        text = self.editor.text

        def afresh() -> None:
            self._large = None
            self.replace_table(self.blank())
            self.table_replaced()

        examples = [
            (str(n), f"Example: {title}", partial(self.load, path))
            for n, (title, path) in enumerate(self.examples().items(), 1)
        ]
        choices: list[Choice] = [
            ("o", "Open a file", partial(self.pick_file, "Open a file", self.load)),
            *examples,
            (
                "s",
                "Save the table as a file",
                partial(self.offer_file, "Save the table", f"{self.topic}.csv", lambda: text),
            ),
            ("n", "Start afresh", afresh),
        ]
        self.choose("File", choices, "In the table, ^Z brings back what was there before.")

    def action_report(self) -> None:
        self.offer_report(str(self.result.border_title), lambda: list(self.result.view.document))

    def stored_theodolite(self, name: str) -> Theodolite | None:
        return stored_theodolite(self.desk.log, name)

    def ask_to_keep(
        self, kind: str, keep: Callable[[str, datetime], object], name: str = "", time: datetime | None = None
    ) -> None:
        """It offers the latest instrument of that kind, and now, unless they are given."""
        self.ask(
            "Keep this calibration",
            [Field("name", kind.title(), "its name; a new one begins a record", required=True), TIME],
            lambda values: keep(values["name"], parse_time(values["time"])),
            {
                "name": name or next(reversed(names_of(self.desk.log, kind)), ""),
                "time": format_time(time or self.desk.now()),
            },
        )

    def action_theodolite(self) -> None:
        def use(name: str) -> None:
            self.chosen_theodolite = name
            self.action_work()

        with self.guarded():
            names = dict.fromkeys(names_of(self.desk.log, "theodolite"))
            choices: list[Choice] = [
                (str(n), name or "None", partial(use, name)) for n, name in enumerate(["", *names])
            ]
            self.choose(
                "Correct the directions for", choices, "" if names else "No theodolite has been calibrated yet."
            )
