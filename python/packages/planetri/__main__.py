"""`python -m planetri` is the `planetri` command."""

from elimgen._commands import planetri

raise SystemExit(planetri())
