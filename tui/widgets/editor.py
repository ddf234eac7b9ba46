"""A text editor that can show words beside its lines."""

from collections.abc import Mapping

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.geometry import Offset
from textual.strip import Strip
from textual.widgets import TextArea

from navsurvey.views.notes import LineNote
from tui.symbols import printable

_COLOURS = {"bad": "error", "warning": "warning", "quiet": "quiet", "plain": "secondary"}


class Editor(TextArea):
    """An editor whose notes begin at `column`, or after a line that is longer."""

    def __init__(self, id: str, column: int = 0, numbered: bool = True) -> None:
        super().__init__(id=id, soft_wrap=False, show_line_numbers=numbered, highlight_cursor_line=False, classes="box")
        self.cursor_blink = False
        self.notes: Mapping[int, LineNote] = {}
        self._column = column

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """Switch off TextArea's own F6 and F7, which the screens use."""
        return action not in ("select_line", "select_all")

    def annotate(self, notes: Mapping[int, LineNote]) -> None:
        """Show these notes, each beside the line of its number. Lines are numbered from 0."""
        self.notes = notes
        self.refresh()

    def scroll_cursor_visible(self, center: bool = False, animate: bool = False) -> Offset:
        """Scroll to the cursor, if it is in the text.

        An undo that takes the scrollbar away asks for this before TextArea has moved the cursor off the lost lines.
        """
        if self.cursor_location != self.clamp_visitable(self.cursor_location):
            return Offset(0, 0)
        return super().scroll_cursor_visible(center, animate)

    async def _on_paste(self, event: events.Paste) -> None:
        event.text = editable(event.text)  # TextArea's own handler runs next

    def render_line(self, y: int) -> Strip:
        """Return one row of the screen, with its line's note drawn after the text."""
        strip = super().render_line(y)
        number = y + self.scroll_offset.y
        note = self.notes.get(number)
        if note is None or number >= self.document.line_count:
            return strip
        text_length = len(self.document[number].expandtabs(self.indent_width))
        text_end = self.gutter_width + text_length - self.scroll_offset.x
        width = min(strip.cell_length, self.scrollable_content_region.width)  # the strip may run on out of sight
        start = min(max(self._column, text_end + 2), width - 2)  # with no room, the note's first sign still shows
        style = self.rich_style + Style(color=self.app.theme_variables[_COLOURS[note.tone]])
        room = width - start
        words = _fitted(printable(note.text), room)
        note_strip = Strip([Segment(words, style)]).adjust_cell_length(room, self.rich_style)
        return Strip.join([strip.crop(0, start), note_strip])


def _fitted(note: str, room: int) -> str:
    """Return a note, cut between words if it is too long. A bearing of 134 that is cut to 13 would mislead."""
    if len(note) <= room:
        return note
    whole_words, _, _ = note[:room].rpartition(" ")
    return f"{whole_words.rstrip()}…"


def editable(text: str) -> str:
    """Return the text without control characters, except for tabs and line breaks."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return "\n".join("\t".join(map(printable, line.split("\t"))) for line in lines)
