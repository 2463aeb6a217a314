"""The order in which rows run: what a row is set against comes first, and the two commits take turns."""

from collections.abc import Callable
from dataclasses import dataclass, field

from benchmarks.records import NO_RESULT, Figures, Record, last_run
from benchmarks.rows import RELEASE, ROWS, Row
from benchmarks.running import Run
from benchmarks.trees import Tree

Side = tuple[Tree, list[str]]
"""A tree, and the engines that it runs on."""


@dataclass
class Sitting:
    """One run of the benchmarks."""

    run: Run
    sides: list[Side]
    """This checkout, and then any other commit."""
    repeat: int
    reusable: list[Record]
    keep: Callable[[Record], None]
    """Is told of each new record at once, so that a run that is stopped loses nothing."""
    figures: Figures = field(default_factory=Figures)

    def measure(self, row: Row) -> None:
        """Run a row on every side, after the rows that it needs."""
        here, *others = self.sides
        for name in row.needs:
            self._alternate(ROWS[name], [here])
        for tree, engines in others:
            if "portable" in engines and str(tree.commit).startswith(RELEASE):
                for target in row.targets:
                    if target.released and target.of:
                        self._alternate(ROWS[target.of], [(tree, ["portable"])])
        # Another tool takes as long beside one commit as beside the other.
        self._alternate(row, [here] if row.peer_of else self.sides)

    def _alternate(self, row: Row, sides: list[Side]) -> None:
        turns = [
            (tree, engine)
            for tree, engines in sides
            for engine in (engines if row.uses_engine else [None])
            if not self._is_known(row, tree, engine)
        ]
        turns.sort(key=lambda turn: turn[1] == "julia")
        units = self.figures.medians(row.peer_of) if row.peer_of else []
        extra_cost = next((unit["extra_cost"] for unit in units if unit["status"] == "optimal"), None)
        for _ in range(self.repeat):
            for tree, engine in list(turns):
                record = self.run.measure(row, tree, engine, extra_cost)
                self.figures.records.append(record)
                self.keep(record)
                if record["status"] in (*NO_RESULT, "killed"):
                    turns.remove((tree, engine))

    def _is_known(self, row: Row, tree: Tree, engine: str | None) -> bool:
        """Whether this sitting has the figure, or has now taken it from an earlier one."""
        if tree.is_other and not self.figures.repeats(row.name, engine, other=True):
            label = self.run.label(row, tree, engine).items()
            earlier = last_run([one for one in self.reusable if label <= one.items()])
            # A failure is quick to repeat, and its cause may be gone. A longer timeout may let a run end.
            if not any(map(self._is_worth_repeating, earlier)):
                self.figures.records += earlier
        return bool(self.figures.repeats(row.name, engine, tree.is_other))

    def _is_worth_repeating(self, record: Record) -> bool:
        status = record["status"]
        return status in NO_RESULT or (status == "killed" and record["wall"] < self.run.timeout)
