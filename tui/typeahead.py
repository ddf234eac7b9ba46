"""Keys in the order typed.

Textual hands each key to the widget that has the focus when the key arrives, while the Enter before
it may not yet have moved the focus. Digits typed fast would land in the wrong field. So each key
waits here until the one before it has had its effect.
"""

import asyncio
from collections import deque
from contextlib import suppress
from typing import Any

from textual import events
from textual.app import App
from textual.message_pump import MessagePump

_HOPS = 3  # key to binding, binding to message, message to a change of focus
_PATIENCE_S, _FOCUS_TRIES = 1.0, 30


class Typeahead:
    def __init__(self, app: App[Any]) -> None:
        self._app = app
        self._waiting: deque[events.Event] = deque()
        self._released: events.Event | None = None
        self._task: asyncio.Task[None] | None = None

    @property
    def busy(self) -> bool:
        return self._task is not None and not self._task.done()

    def holds(self, event: events.Event) -> bool:
        """Whether the event must wait. It is posted again when its turn comes."""
        if event is self._released or event.is_forwarded or not isinstance(event, events.Key | events.Paste):
            return False
        if self.busy:
            self._waiting.append(event)
            return True
        self._task = asyncio.create_task(self._feed())
        return False

    async def _feed(self) -> None:
        while True:
            for _ in range(_HOPS):
                await self._drained(self._app)
                if self._app.screen_stack:
                    await self._drained(self._app.screen)
                    for node in (self._app.focused or self._app.screen).ancestors_with_self:
                        await self._drained(node)
            if not self._waiting:
                return
            await self._focus_found()
            self._released = self._waiting.popleft()
            self._app.post_message(self._released)

    async def _focus_found(self) -> None:
        """A panel or dialog that has just been opened takes the focus only once it is mounted."""
        for _ in range(_FOCUS_TRIES):
            if self._app.screen_stack and self._app.focused is None:
                await asyncio.sleep(0.01)

    @staticmethod
    async def _drained(node: MessagePump) -> None:
        done = asyncio.Event()
        if node.call_later(done.set):
            with suppress(TimeoutError):
                await asyncio.wait_for(done.wait(), _PATIENCE_S)
