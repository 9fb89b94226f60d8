"""What moved between an earlier plan and a new one."""

from typing import NamedTuple, TypedDict

from orthoshop._shops.answer import length
from orthoshop_core.tables import UNIT_SECONDS, Label
from orthoshop_solver.formats import EarlierPlan
from orthoshop_solver.shops import Schedule, Shop, Time, step_names


class Moved(TypedDict):
    """An operation that has another start or machine than it had."""

    job: Label
    operation: Label
    machine: Label
    start: Time
    was_machine: Label
    was_start: Time


class Move(NamedTuple):
    operation: int
    was_machine: str
    was_start: int
    shift: int
    changes_machine: bool


class Changes:
    """`moves` are those to another machine, and then the others, each from the furthest down."""

    def __init__(self, shop: Shop, schedule: Schedule, earlier: EarlierPlan) -> None:
        self._shop, self._schedule, self._earlier = shop, schedule, earlier
        # Dates are written to the second.
        blur = shop.scale // UNIT_SECONDS[str(shop.reading.unit)] if shop.rules.origin else 0
        moves = []
        for operation, row in earlier.rows.items():
            choice, shift = earlier.starts[operation][0], int(schedule.start[operation]) - row.start
            elsewhere = choice is None or shop.choice_machine[choice] != schedule.machine[operation]
            if elsewhere or abs(shift) > blur:
                moves.append(Move(operation, row.machine, row.start, shift, bool(elsewhere)))
        self.moves = sorted(
            moves, key=lambda x: (not x.changes_machine, -abs(x.shift), x.operation)
        )

    def summary(self) -> str:
        earlier, elsewhere = self._earlier, sum(move.changes_machine for move in self.moves)
        counts = {
            "as planned": len(earlier.rows) - len(self.moves),
            "at another time": len(self.moves) - elsewhere,
            "on another machine": elsewhere,
            "new": self._shop.operations - len(earlier.rows),
            "finished or removed": earlier.gone,
        }
        return ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)

    def in_words(self, move: Move) -> str:
        machine = self._shop.machine_labels[self._schedule.machine[move.operation]]
        parts = [f"from {move.was_machine} to {machine}"] * move.changes_machine
        way = "later" if move.shift > 0 else "earlier"
        return ", ".join(
            parts + [f"{length(self._shop, abs(move.shift))} {way}"] * bool(move.shift)
        )

    def to_json(self) -> list[Moved]:
        shop, jobs, names = self._shop, self._shop.job_of, step_names(self._shop)
        return [
            Moved(
                job=shop.job_labels[jobs[move.operation]],
                operation=names[move.operation],
                machine=shop.machine_labels[self._schedule.machine[move.operation]],
                start=shop.to_time(move.was_start + move.shift),
                was_machine=move.was_machine,
                was_start=shop.to_time(move.was_start),
            )
            for move in self.moves
        ]
