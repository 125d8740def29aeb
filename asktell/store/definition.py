"""What makes a study the study that it is."""

from dataclasses import dataclass
from typing import Any

from asktell.core.space import Parameter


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

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments that make this study's optimiser."""
        return {**self.options, "seed": self.seed, "maximize": self.maximize, "noisy": self.noisy}

    def facts(self) -> dict[str, Any]:
        """All that two definitions of one study must share, but for options, by label."""
        return {
            "the algorithm": self.algorithm,
            "the list of parameters": list(self.parameters),
            **{f'parameter "{name}"': kind for name, kind in self.parameters.items()},
            "maximize": self.maximize,
            "noisy": self.noisy,
            "the seed": self.seed,
        }
