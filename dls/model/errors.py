"""The errors that DLS raises on purpose. Each message is fit to show to a buyer."""


class DLSError(ValueError):
    """Base of our errors. `argument`, `period` and `tier` (both from 0) let a reader find the cell at fault."""

    def __init__(
        self, message: str, *, argument: str | None = None, period: int | None = None, tier: int | None = None
    ) -> None:
        super().__init__(message)
        self.argument = argument
        self.period = period
        self.tier = tier


class InputError(DLSError):
    """The input cannot be understood, contradicts itself or is past a limit."""


class InfeasibleError(DLSError):
    """No plan can meet the demand under the rules, or a given plan breaks one. `argument` is the rule."""


class LimitError(InputError):
    """The input is past one of `dls.limits`."""


class FileError(DLSError):
    """A file cannot be read or written."""
