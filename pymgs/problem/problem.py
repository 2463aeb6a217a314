"""Everything that an engine needs to build the model."""

from collections.abc import Sequence
from dataclasses import dataclass

from pymgs.case import Case
from pymgs.problem.components.flexible_loads import FlexibleLoad, make_flexible_load
from pymgs.problem.components.generators import Generator, make_generator
from pymgs.problem.components.grid import Feeder, Grid, make_feeder, make_grid
from pymgs.problem.components.own_supply import OwnSupply, make_own_supply
from pymgs.problem.components.risk import Risk, make_risk
from pymgs.problem.components.services import Ramping, Reserves, make_ramping, make_reserves
from pymgs.problem.components.storage import Storage, make_storage
from pymgs.problem.components.supplies import Fixed, Supply, make_fixed, make_supplies
from pymgs.problem.frame import Flags, Floats, make_frame
from pymgs.problem.network import Network, make_network


@dataclass(frozen=True)
class Problem:
    """A case in steps. Powers are in units of `power_base`, and prices are per such unit for one step.

    Every array has two axes, the scenario and the step. One that all scenarios share has a single row.
    """

    steps: int
    step_hours: float
    power_base: float
    probability: Floats
    """A column with each scenario's probability."""
    connected: Flags
    grid: Grid
    fixed: tuple[Fixed, ...]
    supplies: tuple[Supply, ...]
    generators: tuple[Generator, ...]
    storage: tuple[Storage, ...]
    flexible_loads: tuple[FlexibleLoad, ...]
    own_supply: OwnSupply
    feeder: Feeder | None
    network: Network | None
    reserves: Reserves | None
    risk: Risk | None
    ramping: Ramping | None

    @property
    def names(self) -> dict[str, str]:
        """The name of each component that has variables, by its key."""
        groups: list[Sequence[Supply | Generator | Storage | FlexibleLoad]]
        groups = [self.supplies, self.generators, self.storage, self.flexible_loads]
        return {component.key: component.name for group in groups for component in group}

    @property
    def rewards_waste(self) -> bool:
        """Whether a higher cost can help, or go unnoticed. The prices alone then do not keep costs true."""
        return self.risk is not None and (self.risk.max_ratio is not None or self.risk.weight == 1)


def make_problem(case: Case) -> Problem:
    """The problem of a case whose forecasts are explicit."""
    frame = make_frame(case)
    grid, fixed, supplies = make_grid(frame), make_fixed(frame), make_supplies(frame)
    generators = tuple(make_generator(frame, *entry) for entry in enumerate(case.generators))
    flexible = tuple(make_flexible_load(frame, *entry) for entry in enumerate(case.flexible_loads))
    return Problem(
        steps=case.steps,
        step_hours=case.step_hours,
        power_base=frame.power_base,
        probability=frame.outcomes.probability[:, None],
        connected=frame.connected,
        grid=grid,
        fixed=fixed,
        supplies=supplies,
        generators=generators,
        storage=tuple(make_storage(frame, *entry) for entry in enumerate(case.storage)),
        flexible_loads=flexible,
        own_supply=make_own_supply(grid.upper * frame.connected, fixed, supplies, generators, flexible),
        feeder=make_feeder(frame),
        network=make_network(frame),
        reserves=make_reserves(frame),
        risk=make_risk(frame),
        ramping=make_ramping(frame),
    )
