"""The worksheet functions as their Python signatures describe them, for the wrappers in VBA and Basic."""

import inspect
from dataclasses import dataclass

import dls_udfs
from dls_udfs.arguments import HAS_HEADER_ABOVE, help_for


@dataclass(frozen=True)
class Signature:
    name: str
    description: str
    arguments: list[str]
    optional: list[str]
    helps: list[str]
    # Whether a failure shows its reason, where the others show #VALUE!.
    gives_text: bool

    @property
    def header_above_at(self) -> int:
        """Which argument, from 0, needs the row above its range too. -1 is none."""
        return self.arguments.index(HAS_HEADER_ABOVE) if HAS_HEADER_ABOVE in self.arguments else -1

    @property
    def declaration(self) -> str:
        """The arguments as VBA and Basic declare them."""
        return ", ".join("Optional " * (name in self.optional) + name for name in self.arguments)


def signatures() -> list[Signature]:
    found = []
    for name in dls_udfs.__all__:
        function = getattr(dls_udfs, name)
        signature = inspect.signature(function)
        optional = [each.name for each in signature.parameters.values() if each.default is not each.empty]
        description, gives_text = " ".join(function.__doc__.split()), signature.return_annotation is str
        helps = help_for(function)
        found.append(Signature(name, description, list(helps), optional, list(helps.values()), gives_text))
    return found
