"""Correction chains: a reading becomes a value by named steps, and the value keeps them."""

from collections.abc import Iterator
from dataclasses import dataclass

from navsurvey.core.angles import Angle


@dataclass(frozen=True, slots=True)
class Correction:
    """One step. `amount` is added to the running value, and `basis` says why."""

    name: str
    amount: Angle
    basis: str = ""
    gives: str = ""
    """The name of the running value after this step, where the paper form has one."""


@dataclass(frozen=True, slots=True)
class Chain:
    """A named reading and the steps that correct it."""

    name: str
    reading: Angle
    steps: tuple[Correction, ...] = ()

    @property
    def value(self) -> Angle:
        return Angle(self.reading.degrees + sum(step.amount.degrees for step in self.steps))

    def then(self, *steps: Correction) -> "Chain":
        """This chain with further steps."""
        return Chain(self.name, self.reading, self.steps + steps)

    def amount(self, *names: str) -> Angle:
        """The sum of the named steps; zero if there are none."""
        return Angle(sum(step.amount.degrees for step in self.steps if step.name in names))

    def running(self) -> Iterator[tuple[Correction, Angle]]:
        """Each step with the value after it."""
        value = self.reading
        for step in self.steps:
            value += step.amount
            yield step, value
