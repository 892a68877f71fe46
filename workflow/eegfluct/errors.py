"""The one error that users are meant to read, and help in wording it."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

# Only these may leave a record out. Another fault may pass, and the record would stay out.
LASTING_FAULTS = (FileNotFoundError, PermissionError, IsADirectoryError, NotADirectoryError)


class InputError(ValueError):
    """Input that cannot give a right answer. The message names the cause and the remedy."""


class ChannelError(InputError):
    """A fault of one row of the signals, which a caller that knows its label can word better."""

    def __init__(self, row: int, fault: str) -> None:
        super().__init__(f"Channel {row} {fault}")
        self.row = row
        self.fault = fault

    def __reduce__(self) -> tuple[type, tuple[int, str]]:
        return type(self), (self.row, self.fault)


def did_you_mean(word: str, valid: Iterable[str]) -> str:
    """A sentence with a leading space that suggests the nearest valid word, or nothing."""
    by_folded = {name.casefold(): name for name in valid}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""


def listing(items: Iterable[object], most: int = 12) -> str:
    """Items joined by commas, saying how many more there are past `most`."""
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def plural(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"


def system_fault(error: BaseException | None, writing: Path) -> str | None:
    """A message if the machine is at fault, not the program. Libraries may have wrapped it."""
    while error is not None:
        if isinstance(error, MemoryError):
            return f"{writing} does not fit in memory. Run again with fewer --cores."
        if isinstance(error, OSError) and error.errno in _REMEDIES:
            place = error.filename or writing.absolute()
            return f"{place}: {error.strerror}. {_REMEDIES[error.errno]}, and run again to resume."
        error = error.__cause__ or error.__context__
    return None


_REMEDIES = {
    errno.ENOSPC: "The disk is full. Free some space or choose another folder with results=",
    errno.EDQUOT: "The disk is full for you. Free some space or raise the quota",
    errno.EFBIG: "Raise the limit on file sizes or choose another folder with results=",
    errno.EACCES: "Mend its permissions or work in another folder",
    errno.EROFS: "Work in another folder",
    errno.EIO: "Check the disk or its network connection",
    errno.ESTALE: "Check the disk or its network connection",
}
