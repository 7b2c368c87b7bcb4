"""Runs many cases of one family, and keeps the first case of each distinct fault."""

from collections import Counter
from dataclasses import dataclass, field

from tests.fuzz.cases import mutated_case, sound_cases
from tests.fuzz.worker import FAILED, READ, REFUSED

#: The sound files come first and get this long, since Numba may have to compile for them.
_WARMING_SECONDS = 600


@dataclass
class Report:
    family: str
    outcomes: Counter = field(default_factory=Counter)
    #: The keys of READERS that gave a result.
    readers: set = field(default_factory=set)
    #: For each distinct fault, the folder with its case.
    faults: dict = field(default_factory=dict)
    seconds: float = 0.0

    def __str__(self):
        counts = ", ".join(f"{self.outcomes[kind]:,} {kind}" for kind in (READ, REFUSED, FAILED))
        total = (
            f"{self.family}: {self.outcomes.total():,} cases ({counts}), {self.seconds:.1f} CPU s"
        )
        return "\n".join([total, *(f"  {fault}: {at}" for fault, at in self.faults.items())])


def fuzz(worker, family, seed, numbers, caps, folder):
    """Run the family's sound files and then the cases with `numbers`. Save faults in `folder`."""
    report, before = Report(family), worker.seconds

    def run(name, case, caps):
        outcome = worker.run(case, caps)
        report.outcomes[outcome.kind] += 1
        if outcome.kind == READ:
            report.readers.add(outcome.summary)
        elif outcome.kind == FAILED and outcome.summary not in report.faults:
            report.faults[outcome.summary] = saved = folder / f"{family}-{name}"
            case.save(saved)
            (saved / "fault.log").write_bytes(
                f"{outcome.summary}\n{outcome.details}".encode(errors="replace")
            )

    for number, case in enumerate(sound_cases(family)):
        run(f"sound-{number}", case, caps._replace(seconds=_WARMING_SECONDS))
    for number in numbers:
        run(f"{seed}-{number}", mutated_case(family, seed, number), caps)
    report.seconds = worker.seconds - before
    return report
