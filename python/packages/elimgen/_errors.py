"""What is wrong with a problem, and where."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Diagnostic:
    """One cause of an `Error`. What is not known of its place is None."""

    message: str
    path: str | None = None
    line: int | None = None
    """Counted from 1."""
    column: int | None = None
    """In characters, counted from 1."""
    span: tuple[int, int] | None = None
    """`source[start:end]` is the text at fault."""
    source: str | None = None
    help: Sequence[str] = ()


class Error(ValueError):
    """A problem cannot be read or solved. It prints as the `elimgen` command does.

    `message`, `line`, `column` and `span` are those of the first of its `diagnostics`.
    """

    def __init__(self, report: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(report)
        self.diagnostics = tuple(diagnostics) or (Diagnostic(report),)
        first = self.diagnostics[0]
        self.message, self.line, self.column, self.span = first.message, first.line, first.column, first.span


Error.__module__ = "elimgen"
