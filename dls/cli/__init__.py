"""The `dls` command."""

from dls.cli.arguments import main

__all__ = ["main"]
