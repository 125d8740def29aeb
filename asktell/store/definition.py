"""What makes a study the study that it is."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from asktell.core.losses import Loss
from asktell.core.parameters import Choice, Parameter
from asktell.core.parsing import tokens
from asktell.core.rounding import Precision
from asktell.store.errors import StoreError
from asktell.store.parameters import FORMAT_1_KINDS, kind_of
from asktell.study.algorithm import Algorithm


@dataclass(frozen=True)
class Definition:
    study_id: str
    algorithm: str
    parameters: dict[str, Parameter]
    options: dict[str, Any]
    """Only those that the user gave, so that a later default does not make another study."""
    seed: int
    maximize: bool
    noisy: bool
    loss: Loss = "squares"
    require: tuple[str, ...] = ()
    rounding: dict[str, Precision] | None = None
    """As `Space` takes it. It may change, but only with the snapshot, as the journal needs it."""

    @property
    def format_version(self) -> int:
        """2 if a release that reads only format 1 would take it for another study."""
        old_kinds = all(kind_of(p) in FORMAT_1_KINDS for p in self.parameters.values())
        return 1 if old_kinds and not self.require else 2

    def facts(self) -> dict[str, Any]:
        """All that two definitions of one study must share, but for options, by label."""
        return {
            "the algorithm": self.algorithm,
            "the list of parameters": list(self.parameters),
            **{f'parameter "{name}"': kind for name, kind in self.parameters.items()},
            "require": [" ".join(tokens(text)) for text in self.require],
            "maximize": self.maximize,
            "noisy": self.noisy,
            "the loss": self.loss,
            "the seed": self.seed,
        }

    def options_for(self, algorithm: type[Algorithm]) -> dict[str, Any]:
        """The options that `algorithm` accepts. Another release may have known others."""
        if algorithm.name != self.algorithm:
            return {}
        with suppress(ValueError):
            algorithm.check_options(self.options)
            return self.options
        accepted: dict[str, Any] = {}
        for name, value in [*self.options.items()] * 2:  # one may be valid only beside another
            with suppress(ValueError):
                algorithm.check_options({**accepted, name: value})
                accepted[name] = value
        return accepted

    def resumed_as(
        self, given: "Definition", algorithm: type[Algorithm], path: Path, any_seed: bool
    ) -> tuple["Definition", list[str]]:
        """This stored study as `given` goes on with it, and warnings; or a StoreError.

        What this release does not know stays in the file, for one that does.
        """
        there, here = self.facts(), given.facts()
        options, remarks = self.options, []
        if any_seed:
            del here["the seed"]
        if self.algorithm == given.algorithm:
            known = self.options_for(algorithm)
            unknown = [name for name in self.options if name not in known]
            stored, wanted = (dict(algorithm.check_options(o)) for o in (known, given.options))
            for name in known if unknown else wanted:  # a given option may be an unknown's heir
                there[f'option "{name}"'], here[f'option "{name}"'] = stored[name], wanted[name]
            if unknown:
                options = {**options, **given.options}
                listed = ", ".join(f"{name}={self.options[name]!r:.40}" for name in unknown)
                remarks.append(
                    f'"{path}" sets options that {self.algorithm} does not have in this release: '
                    f"{listed:.300}. The study is opened without them."
                )
        elif self.algorithm not in _algorithm_names(Algorithm):
            del here["the algorithm"]
            remarks.append(
                f'"{path}" was made by the algorithm "{self.algorithm:.80}", which this release '
                f"does not have. The study is opened with {given.algorithm}."
            )
        for label, fact in here.items():
            if there.get(label) != fact:
                raise StoreError(
                    f'"{path}" holds another study: {label} {_difference(there.get(label), fact)}. '
                    "Change it back, or name a new file, which can start from this "
                    "one's results (start_from in study.toml, add_from in Python)."
                )
        return replace(self, options=options), remarks


def _difference(there: object, here: object) -> str:
    if isinstance(there, Choice) and isinstance(here, Choice) and there.values != here.values:
        for one, other, side in ((there, here, "there"), (here, there, "here")):
            if extra := [value for value in one.values if value not in other.numbers]:
                return f"has the choice {extra[0]!r} only {side}"
        return "has its choices in another order there"
    return f"is {there!r:.2000} there and {here!r:.2000} here"


def _algorithm_names(base: type) -> set[str]:
    """Of `base` and its subclasses, but for a user's own."""
    own = {getattr(base, "name", "")} if base.__module__.startswith("asktell.") else set()
    return own.union(*map(_algorithm_names, base.__subclasses__()))
