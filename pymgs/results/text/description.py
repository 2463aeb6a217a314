"""The parts in which a result is told."""

from dataclasses import dataclass

import pandas as pd

Fact = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Description:
    """A result as plain text. It holds users' names as they are, so whoever shows it must escape them."""

    answer: str
    """One sentence."""
    proof: str
    """One sentence on how far the answer is proven."""
    facts: tuple[Fact, ...]
    """Labels with their figures."""
    notes: tuple[str, ...]
    table: pd.DataFrame | None = None
    """Text cells that are part of the answer, as the levels of a curve are."""
    details: tuple[pd.DataFrame, ...] = ()
    """Text cells that break the answer down. Each index's name says by what."""

    def text(self) -> str:
        """Everything but the details."""
        width = max((len(label) for label, _ in self.facts), default=0)
        parts = [
            f"{self.answer}\n{self.proof}",
            "" if self.table is None else self.table.reset_index().to_string(index=False),
            "\n".join(f"{label:<{width}}  {figure}" for label, figure in self.facts),
            "\n".join(f"Note: {note}" for note in self.notes),
        ]
        return "\n\n".join(part for part in parts if part)
