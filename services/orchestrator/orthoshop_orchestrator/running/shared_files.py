"""Finding out that trials which ran side by side have written and read the same file.

Programs run in their own folder, where users expect their files. So trials are not walled off from
each other. A trial that may have read another's file is run again, and from then on alone.
"""

import os
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

_MOST_FOLDERS = 200
# Events are collected this often, and file systems without them are searched this often.
_EVENT_SECONDS, _SEARCH_SECONDS = 0.02, 0.2
_MOST_ENTRIES = 5_000
_MOST_FILES = 50_000


@dataclass
class _Use:
    """Of one file, by `time.time`."""

    # When its first and its last writer closed it, and how many processes have it open now.
    written: list[float] = field(default_factory=list)
    opened: int = 0
    changed: float = 0.0
    read: float = 0.0
    # Whether it changed while it had another user. One that only reads it later is no writer.
    contested: bool = False
    # It was found in a new folder, and nothing has been heard of it but that it grows.
    just_found: bool = False

    def note_writer(self, now: float) -> None:
        self.written = [*self.written[:1], now]

    def is_shared_since(self, began: float) -> bool:
        # An earlier write counts too, as the kernel reports two at the same instant as one.
        has_writers = self.contested or len(self.written) > 1
        return has_writers and min(self.changed, self.read) >= began


class Shared(NamedTuple):
    path: str
    # 0 where that is not known.
    first_written: float


class SharedFiles:
    """A watch over the folders in which programs run, and those `nearby`, such as their instances'.

    On one machine with Linux, the kernel reports who writes and who reads. Elsewhere the folders
    are searched, and any file that is written anew counts as shared.
    """

    def __init__(
        self, folders: Sequence[Path], nearby: Sequence[Path], own: Path, at_home: bool
    ) -> None:
        self._own = str(own)
        self._uses: dict[str, _Use] = defaultdict(_Use)
        # The files that were written, the latest last.
        self._changed: dict[str, _Use] = {}
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._folders, self._nearby = folders, nearby
        self._places = self._list_places()
        self._sizes: dict[str, tuple[int, int]] = {}
        self._watched: dict[int, str] = {}
        self._events = None
        if at_home and sys.platform == "linux":
            from inotify_simple import INotify

            with suppress(OSError):  # The user has used up their watches.
                self._events = INotify()
                for place in [*self._places, tempfile.gettempdir(), "/tmp"]:
                    self._watch(place)
        if self._events is None:
            self._search()
        threading.Thread(target=self._keep_watch, name="shared files", daemon=True).start()

    def shared_since(self, began: float) -> list[Shared]:
        """The files that were written and read since then, and have had another writer."""
        with self._lock:
            self._collect()
            recent = takewhile(lambda x: x[1].changed >= began, reversed(self._changed.items()))
            return [
                Shared(x, min(use.written, default=began))
                for x, use in recent
                if use.is_shared_since(began)
            ]

    def close(self) -> None:
        self._closed.set()

    def _list_places(self) -> list[str]:
        places = [*islice(_below(self._folders), _MOST_FOLDERS), *self._nearby[:_MOST_FOLDERS]]
        return list(dict.fromkeys(map(str, places)))

    def _keep_watch(self) -> None:
        while not self._closed.wait(_EVENT_SECONDS if self._events else _SEARCH_SECONDS):
            with self._lock:
                self._collect() if self._events else self._search()
        if self._events:
            self._events.close()

    def _watch(self, place: str) -> None:
        from inotify_simple import flags, masks

        wanted = flags.OPEN | masks.CLOSE | flags.MODIFY | flags.ACCESS | flags.MOVED_TO
        with suppress(OSError):
            self._watched[self._events.add_watch(place, wanted | flags.CREATE)] = place  # type: ignore[union-attr]

    def _collect(self) -> None:
        if not (events := self._events and self._events.read(timeout=0)):
            return
        from inotify_simple import flags

        now = time.time()
        for watch, mask, _, name in events:
            path = f"{self._watched.get(watch)}{os.sep}{name}"
            if mask & flags.ISDIR:
                is_ours = self._watched.get(watch) in self._places and _may_be_written(name)
                if mask & flags.CREATE and is_ours:
                    self._catch_up_with(path, now)
            elif name and not path.startswith(self._own):
                use = self._uses[path]
                closed = mask & (flags.CLOSE_WRITE | flags.CLOSE_NOWRITE)
                use.opened = max(use.opened + bool(mask & flags.OPEN) - bool(closed), 0)
                if mask & (flags.ACCESS | flags.CLOSE_NOWRITE):
                    use.read = now
                # The writer of a file that was found still open has been counted.
                if mask & flags.MOVED_TO or (mask & flags.CLOSE_WRITE and not use.just_found):
                    use.note_writer(now)
                if mask & flags.MODIFY and len(use.written) + use.opened > 1:
                    use.contested = True
                use.just_found &= mask == flags.MODIFY
                if mask & (flags.MODIFY | flags.CLOSE_WRITE | flags.MOVED_TO):
                    self._note_change(path, now)

    def _catch_up_with(self, folder: str, now: float) -> None:
        """A new folder may have been filled, or even removed, before it could be watched."""
        room = max(4 * _MOST_FOLDERS - len(self._watched), 0)
        new = []
        for place in islice(_below([Path(folder)]), room):
            self._watch(place)
            new.append(place)
        self._places += new
        self._uses[folder].read = now
        for path in [folder, *(entry.path for entry in islice(_files_in(new), _MOST_ENTRIES))]:
            self._uses[path].just_found = True
            self._uses[path].note_writer(now)
            self._note_change(path, now)

    def _search(self) -> None:
        now = time.time()
        for entry in islice(_files_in(self._list_places()), _MOST_ENTRIES):
            with suppress(OSError):
                status = entry.stat()
                stamp = status.st_size, status.st_mtime_ns
                before, self._sizes[entry.path] = self._sizes.get(entry.path, stamp), stamp
                # A file that only grows is a log.
                if (
                    stamp != before
                    and stamp[0] <= before[0]
                    and not entry.path.startswith(self._own)
                ):
                    self._uses[entry.path] = _Use([0.0, now], read=now)
                    self._note_change(entry.path, now)

    def _note_change(self, path: str, now: float) -> None:
        self._changed.pop(path, None)
        self._changed[path] = self._uses[path]
        self._uses[path].changed = now
        if len(self._changed) > _MOST_FILES:
            oldest = next(iter(self._changed))
            del self._changed[oldest], self._uses[oldest]


def _below(folders: Sequence[Path]) -> Iterator[str]:
    """The folders and those within them, the nearest first."""
    found = list(dict.fromkeys(map(str, folders)))
    for folder in found:
        yield folder
        with suppress(OSError), os.scandir(folder) as entries:
            inner = (x for x in islice(entries, _MOST_ENTRIES) if x.is_dir(follow_symlinks=False))
            found += [entry.path for entry in inner if _may_be_written(entry.name)]


def _files_in(folders: Sequence[str]) -> Iterator[os.DirEntry[str]]:
    for folder in folders:
        with suppress(OSError), os.scandir(folder) as entries:
            yield from (entry for entry in entries if entry.is_file())


def _may_be_written(folder: str) -> bool:
    """Tools keep caches and libraries in these, which are safe to share."""
    return not (
        folder.startswith(".") or folder in ("__pycache__", "site-packages", "node_modules")
    )
