"""`python -m elimgen` is the `elimgen` command."""

from ._commands import elimgen

raise SystemExit(elimgen())
