"""A folder that we write to, and that may hold a user's files."""

import contextlib
import hashlib
import json
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from ..errors import InputError

_MOST_NAMED = 12  # files in one message
Ledger = dict[str, str]  # each file's path within the folder, and its checksum

_FORMAT = 1
_CLOCK_SLACK = 2  # seconds; some file systems keep no finer times


class Destination:
    """Files are named by their paths within `root`. A writer is a notebook, the site or the report.

    `remedy` ends a refusal. Without `ledgers`, nothing is read or kept there but the files themselves.
    """

    def __init__(self, root: Path, remedy: str, *, force: bool = False, ledgers: bool = True) -> None:
        self.root = root
        self._remedy, self._force, self._ledgers = remedy, force, ledgers
        self._ours: dict[str, Ledger] = {}
        self._unproven: set[str] = set()  # taken as ours without a checksum
        self._backup = f"replaced-{secrets.token_hex(3)}"

    def claim(self, writer: str, unlisted: Iterable[Path] = ()) -> None:
        """Take as ours what the writer's ledger lists, and these other files as they are now."""
        listed = read_ledger(self.root, writer) if self._ledgers else None
        found = {self.name_of(path): value for path in unlisted if (value := checksum(path))}
        self._ours[writer] = (listed or {}) | found
        self._unproven |= found.keys()

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def check(self, names: Iterable[str]) -> None:
        """Refuse, unless each of these files is absent or is as we wrote it."""
        names = sorted(set(names))
        for name in names:
            _check_room_for(self.root / name)
        foreign = [name for name in names if os.path.lexists(self.root / name) and not self._is_ours(name)]
        if foreign and not self._force:
            listed = ", ".join(foreign[:_MOST_NAMED])
            if len(foreign) > _MOST_NAMED:
                listed += f" and {len(foreign) - _MOST_NAMED} more"
            raise InputError(
                f"{self.root} holds files that this command did not write, or that were changed since: "
                f"{listed}. {self._remedy}"
            )

    def publish(self, staged: Path, files: Mapping[str, Sequence[str]], *, adding: bool = False) -> None:
        """Move each writer's files here from `staged`. Unless `adding`, its unedited older ones go."""
        names = [name for each in files.values() for name in each]
        self.check(name for name in names if checksum(self.root / name) != checksum(staged / name))
        outdated, ledgers = [], {}
        for writer, written in files.items():
            ledgers[writer] = {name: value for name in written if (value := checksum(staged / name))}
            if adding:
                ledgers[writer] = self._ours[writer] | ledgers[writer]
            else:
                outdated += [name for name in self._ours[writer] if name not in names and self._is_ours(name)]
            write_ledger(staged, writer, ledgers[writer])
        if self._ledgers:
            names += self._backed_up(staged, [*names, *outdated])
            names += map(ledger_name, files)
        swap(staged, self.root, names, outdated)
        self._ours |= ledgers

    @contextlib.contextmanager
    def writing(self, writer: str, *, adding: bool = False) -> Iterator[Path]:
        """An empty folder, whose files are published when the block ends."""
        self.root.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=self.root) as folder:
            staged = Path(folder)
            yield staged
            names = [path.relative_to(staged).as_posix() for path in staged.rglob("*") if path.is_file()]
            self.publish(staged, {writer: names}, adding=adding)

    def _backed_up(self, staged: Path, names: list[str]) -> list[str]:
        """Copying a folder hides which files were edited, so one without a checksum is never just dropped."""
        copies = []
        for name in self._unproven.intersection(names):
            if checksum(self.root / name) not in (None, checksum(staged / name)):
                copy = staged / self._backup / name
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(self.root / name, copy)
                copies.append(f"{self._backup}/{name}")
        self._unproven.difference_update(names)
        return copies

    def _is_ours(self, name: str) -> bool:
        found = checksum(self.root / name)
        return found is not None and any(ledger.get(name) == found for ledger in self._ours.values())


def _check_room_for(path: Path) -> None:
    """Not even force removes a folder, or a file that stands where a folder must be."""
    if path.is_dir() and not path.is_symlink():
        raise InputError(f"Cannot write {path}, which is a folder. Move it, or choose another folder.")
    parent = next(parent for parent in path.parents if os.path.lexists(parent))
    if not parent.is_dir():
        raise InputError(f"Cannot write to {parent}, which is no folder. Move it, or choose another folder.")
    if not os.access(parent, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write to {parent}: permission denied. Choose another folder.")


def ledger_name(writer: str) -> str:
    return f".heteroanova-{writer}.json"


def checksum(path: Path) -> str | None:
    """None for anything but a plain file. We write no links, so a link is never ours."""
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_ledger(root: Path, writer: str) -> Ledger | None:
    """None if there is none that can be read."""
    try:
        files = json.loads((root / ledger_name(writer)).read_text(encoding="utf-8"))["sha256"]
        return {name: value for name, value in files.items() if _stays_inside(Path(name))}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def write_ledger(root: Path, writer: str, ledger: Ledger) -> None:
    text = json.dumps({"format": _FORMAT, "sha256": ledger}, indent=1, sort_keys=True)
    (root / ledger_name(writer)).write_text(text + "\n", encoding="utf-8", newline="\n")


def untouched_since(path: Path, record: Path, seconds: float = _CLOCK_SLACK) -> bool:
    """Release 1.0.0 kept no checksums. A file that is newer than the record written with it was edited."""
    return path.is_file() and path.stat().st_mtime <= record.stat().st_mtime + seconds


def _stays_inside(path: Path) -> bool:
    return not path.is_absolute() and ".." not in path.parts


def swap(staged: Path, root: Path, names: Sequence[str], outdated: Sequence[str]) -> None:
    """Move `names` from `staged` to `root` and delete `outdated` there, or else undo every move."""
    aside = Path(tempfile.mkdtemp(prefix=".replaced-", dir=root))
    moves = [(root / name, aside / name) for name in (*names, *outdated) if os.path.lexists(root / name)]
    moves += [(staged / name, root / name) for name in names]
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            shutil.move(source, target)  # a rename, unless a linked folder is on another disk
    except BaseException:
        _undo(begun, aside)
        shutil.rmtree(aside, ignore_errors=True)
        raise
    shutil.rmtree(aside, ignore_errors=True)


def _undo(moves: list[tuple[Path, Path]], aside: Path) -> None:
    try:
        for source, target in reversed(moves):
            if os.path.lexists(source):  # this move did not finish
                target.unlink(missing_ok=True)
            else:
                shutil.move(target, source)
    except OSError as error:
        raise InputError(f"Could not put back the earlier files ({error}). They are in {aside}.") from None
