"""One solve of a whole grid, kept so that it can be solved again as the seeds change."""

from dataclasses import dataclass

from ..image.energy import unary_from
from ..image.marks import Box, Marks
from ..runtime.arrays import Array
from ..runtime.workers import Progress
from ..solver.energies.grid import GridEnergy
from ..solver.solution import Solution, problem_of


@dataclass(frozen=True, eq=False)
class Stage:
    """A solved grid, of the picture's size or smaller."""

    evidence: Array
    """In nats, positive for the object, without the seeds."""
    solution: Solution

    @property
    def energy(self) -> GridEnergy:
        energy = problem_of(self.solution)
        assert isinstance(energy, GridEnergy)
        return energy

    def resolve(self, seeds: Array, box: Box | None = None, progress: Progress | None = None) -> "Stage":
        """Obey other full-size seeds with the models held still, starting from this stage's messages."""
        marks = Marks.checked(seeds.shape, seeds, box).reduced(self.evidence.shape)
        return self.under(self.evidence, marks, progress)

    def under(
        self, evidence: Array, marks: Marks, progress: Progress | None, threads: int | None = None
    ) -> "Stage":
        """Solve the same pairs under other evidence and marks, starting from this stage's messages."""
        unary = unary_from(evidence, marks.object, marks.background)
        return Stage(evidence, self.solution.resolve(unary, threads=threads, progress=progress))
