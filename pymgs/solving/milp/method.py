"""The general method: a relaxation in blocks, a rounding, and small MILPs where the gap lies."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from pymgs.engines.contract import Vector
from pymgs.solving import parameters
from pymgs.solving.linking.boxes import Box, Period, Pick, Plane
from pymgs.solving.linking.links import Links, period_planes
from pymgs.solving.method import Method, Standing
from pymgs.solving.milp.lagrangian import Lagrangian
from pymgs.solving.milp.pieces import Piece, choose, open_gaps, split, step_gaps
from pymgs.solving.milp.proving import Proving
from pymgs.solving.milp.relaxation import at_links, blocks_of, relax
from pymgs.solving.schedules.improving import Improving
from pymgs.solving.tasks import UndecidedError


@dataclass(frozen=True)
class Legacy:
    """What the search of the same case without ramping had found, at one moment."""

    lagrangian: Lagrangian
    pieces: list[Piece]
    values: Vector


class Pieces(Method):
    """`point` is the schedule that it works on, in the timeline's order."""

    stage = "Solving the relaxation"

    def __init__(self, standing: Standing, links: Links) -> None:
        super().__init__(standing, links)
        self.lagrangian: Lagrangian | None = None
        self.point, self._cost = np.zeros(0), math.inf
        self._pieces: dict[Box, list[Piece]] = {}
        self._floors: dict[Period, Plane] = {}
        """Each period's Lagrangian bound, to which its pieces' bounds add."""
        self._visited: set[Box] = set()
        many_units = self.layout.timeline.has_many_units
        # Many units make each step dear to solve, and leave the neighbouring steps much room to give way.
        self.layout.reach = self.reach = max(self.layout.reach // 2, 2) if many_units else self.layout.reach
        # Among many units a dive is a poor heuristic, and the pieces' own MILPs propose the better schedules.
        self._pay = {"improve": 0.0 if many_units else math.inf, "prove": math.inf}
        self._improving: Improving | None = None

    @property
    def can_hurry(self) -> bool:
        """Whether it has solved its relaxation."""
        return self.lagrangian is not None

    @property
    def legacy(self) -> Legacy | None:
        """What a search with ramping in few hours can take over."""
        if self.lagrangian is None or self.standing.values is None or self.layout.is_linked:
            return None
        pieces = self._pieces.get(self.links.periods[0].boxes[0], [])
        return Legacy(self.lagrangian, list(pieces), self.standing.values)

    def inherit(self, legacy: Legacy, touched: np.ndarray) -> None:
        """Take over the duals, the proof and the schedule, and mend the steps that ramping has `touched`."""
        timeline = self.layout.timeline
        duals, values = np.zeros(len(timeline.row_order)), np.zeros(len(timeline.column_order))
        inherited = legacy.lagrangian.timeline.unsorted_rows(legacy.lagrangian.duals)
        duals[: len(inherited)], values[: len(legacy.values)] = inherited, legacy.values
        point = values[timeline.column_order]
        self.finishing.rounding(point).settle(0.0)
        self.point, self._pay = point, {"prove": math.inf, "improve": 0.0}
        self._take_duals(duals[timeline.row_order])
        self._pieces[self.links.periods[0].boxes[0]] = [
            replace(piece, incumbent=None) if touched[slice(*piece.span)].any() else piece
            for piece in legacy.pieces
        ]
        self._publish(0.0)
        self._bound(0.0)

    def advance(self, allowed: float) -> None:
        """Do one round."""
        if self.lagrangian is None:
            self._relax()
            return
        if self.standing.values is None:
            self.finishing.rounding(self.point).settle(allowed)
            if math.isinf(self._publish(allowed)):
                raise UndecidedError
            return
        if self.standing.upper < self._cost:
            self.point, self._cost = (
                self.standing.values[self.layout.timeline.column_order],
                self.standing.upper,
            )
        # Improve the schedule or prove more of it, whichever paid better last time.
        slackness, before = self.lagrangian.slackness(self.point), self._gap
        move = max(self._pay, key=lambda name: self._pay[name])
        if move == "improve":
            pieces = [piece for pick in self.links.choice.picks for piece in self._pieces.get(pick.box, [])]
            self._improving = self._improving or Improving(
                self.lagrangian.timeline, self.workers, 2 * self.reach
            )
            work = self._improving.run(self.point, step_gaps(pieces, slackness), before - allowed)
        else:
            work = self._prove(self.lagrangian, slackness, allowed)
        self._publish(allowed)
        # The slight bonus lets proof win every tie, since only proof is sure to close the gap.
        self._pay[move] = (before - self._gap + 1e-6 * (move == "prove")) / (work + 1)
        self.work.append(parameters.WORK_OF_AN_ITERATION * work)

    @property
    def _gap(self) -> float:
        return max(self.standing.upper - self.lower, 0.0)

    def _relax(self) -> None:
        layout, links = self.layout, self.links
        self.work.append(parameters.WORK_OF_AN_ENTRY * len(layout.model.program.entry_value))
        if layout.is_linked:
            self.price_links()
            for _ in range(parameters.MOST_WHOLE_CHOICES):
                if links.try_integers(self.standing.upper) is None:
                    break
                self.solve_master(0.0)
        timeline, guide = self.finishing.timeline, None
        if layout.links.any():
            guide = links.model_duals()[~(layout.sums | layout.master_rows)][timeline.row_order]
        blocks = blocks_of(timeline, layout.periods, layout.margin)
        duals, self.point = relax(timeline, blocks, layout.margin, self.workers, guide)
        if self.standing.values is None:
            if links.guide and links.guide.values is not None and layout.links.any():
                at_links(timeline, blocks, duals, links.guide.values[layout.links], self.point, self.workers)
            self.finishing.rounding(self.point).join(tuple(block.start for block in blocks[1:]))
        self._take_duals(duals)
        self._bound(0.0)

    def _take_duals(self, duals: Vector) -> None:
        layout, timeline = self.layout, self.finishing.timeline
        self.lagrangian = Lagrangian(timeline, duals)
        planes = [Plane(self.lagrangian.bound, np.zeros(0))]
        if layout.is_linked:
            of_model = self.finishing.prices.copy()
            of_model[~(layout.sums | layout.master_rows)] = timeline.unsorted_rows(duals)
            planes = period_planes(layout, layout.model.program, layout.period_of(layout.row_last), of_model)
        for period, (constant, gradient) in zip(self.links.periods, planes, strict=True):
            self._floors[period] = Plane(constant, gradient[period.links])
            period.cuts.append(self._floors[period])

    def _bound(self, allowed: float) -> None:
        for period, floor in self._floors.items():
            for box in period.boxes:
                if proven := sum(piece.bound for piece in self._pieces.get(box, [])):
                    box.add(floor._replace(constant=floor.constant + proven))
        if self.layout.links.any():
            self.solve_master(allowed)
        else:
            self.prove(self._proven(self.links.choice.picks[0]))

    def _proven(self, pick: Pick) -> float:
        """Another method's planes count only where the master chooses among boxes."""
        own = self._floors[pick.period].at(pick.links) + sum(
            each.bound for each in self._pieces.get(pick.box, [])
        )
        return max(own, pick.period.bound(pick.box, pick.links)) if self.layout.links.any() else own

    def _publish(self, allowed: float) -> float:
        timeline = self.layout.timeline
        values: Vector | None = timeline.unsorted(self.point)
        if self.layout.is_linked:
            values = self.finishing.balanced(timeline.unsorted(self.point), allowed)
            self.point = self.point if values is None else values[timeline.column_order]
        cost = self.standing.offer(values)
        self._cost = min(self._cost, cost)
        return cost

    def _prove(self, lagrangian: Lagrangian, slackness: Vector, allowed: float) -> int:
        """Solve pieces in the periods that hold more than their share of the gap. Returns the work."""
        links, gap, steps = self.links, self._gap, self.layout.steps
        before = self.lower, sum(len(period.boxes) for period in links.periods), len(self._visited)
        if self.layout.links.any() and any(pick.box not in self._pieces for pick in links.choice.picks):
            # The master is drawn to where its cuts are poor, and an LP is cheaper than pieces.
            links.try_integers(self.standing.upper) or links.cut_at(
                np.ones(len(links.choice.links), bool), self.standing.upper
            )
        lacking = [
            max(
                slackness[slice(*pick.period.span)].sum()
                + self._floors[pick.period].at(pick.links)
                - self._proven(pick),
                0.0,
            )
            for pick in links.choice.picks
        ]
        # The first round is a sample, since on a hard case improving pays better for a long while.
        wanted = min(1.2 * max(gap - allowed, 0.0), math.inf if self._pieces else 0.1 * gap)
        noise = 1e-6 + 1e-10 * abs(lagrangian.bound) * 3 * self.reach / steps
        jobs: list[tuple[Box, int]] = []
        for place in np.argsort(lacking)[::-1].tolist():
            pick, lack = links.choice.picks[place], lacking[place]
            fair = min(allowed, sum(lacking)) * pick.period.span.length / steps
            if lack > max(noise, 0.5 * fair) and len(jobs) < parameters.MOST_JOBS:
                jobs += self._jobs(pick, slackness, wanted * lack / sum(lacking), noise, allowed)
        # The slowest start first, so that the workers finish together.
        jobs.sort(key=lambda job: -slackness[slice(*self._pieces[job[0]][job[1]].span)].sum())
        mip_gap = min(0.3 * allowed / max(float(slackness.sum()), noise), 0.2)
        proving = Proving(lagrangian, self.workers, self.point, self.reach, mip_gap)
        solved = proving.solve([(self._pieces[box][place], *self._limits(box)) for box, place in jobs])
        for (box, place), piece in zip(jobs, solved, strict=True):
            self._pieces[box][place] = piece
        self._bound(allowed)
        after = (
            self.lower - noise,
            sum(len(period.boxes) for period in links.periods),
            len(self._visited),
        )
        self.exhausted = not jobs and all(now <= then for now, then in zip(after, before, strict=True))
        return proving.work + 100 * len(jobs)

    def _limits(self, box: Box) -> tuple[Vector, Vector]:
        """A box as limits on all the links."""
        lower, upper = self.layout.master.lower.copy(), self.layout.master.upper.copy()
        for period in self.links.periods:
            if box in period.boxes:
                lower[period.links], upper[period.links] = box.lower, box.upper
        return lower, upper

    def _jobs(
        self, pick: Pick, slackness: Vector, wanted: float, noise: float, allowed: float
    ) -> list[tuple[Box, int]]:
        """Solve a box's pieces first. Then split it while they disagree, and only then merge them."""
        (period, box, at), timeline = pick, self.layout.timeline
        local = np.isin(timeline.first_link + period.links, timeline.links(period.span))
        reach = parameters.PIECES_NEAR * np.maximum(period.scale, parameters.NEAR_SHARE * np.abs(at))
        while (wide := np.flatnonzero(local & (box.upper - box.lower > 2 * reach))).size:
            box = min(period.split(box, int(wide[0])), key=lambda half: half.distance(at))
        pieces = self._pieces[box] = self._inherited(box, period) or split(
            timeline, slackness, self.reach, period.span
        )
        seams = [piece.span.start for piece in pieces] * bool(local.any())
        if seams and open_gaps(pieces, slackness)[0].sum() < 0.5 * wanted:
            if (
                box not in self._visited
                and box.distance(self.point[timeline.first_link + period.links]) > 1e-6
            ):
                self._visited.add(box)
                self._reschedule(period, allowed)
                return []
            paid = box.parent is None or box.bound(at) - box.parent.bound(at) > 0.2 * wanted
            if paid and self._split(period, box):
                return []
            seams = []
        self._pieces[box], chosen = choose(pieces, slackness, wanted, noise, seams)
        if not chosen and not seams:
            self._split(period, box)
        return [(box, place) for place in chosen]

    def _inherited(self, box: Box, period: Period) -> list[Piece]:
        """A box's own pieces, or an ancestor's. A piece whose best lies outside it is open again."""
        if box in self._pieces or box.parent is None:
            return self._pieces.get(box, [])

        def fits(piece: Piece) -> bool:
            own = dict(piece.links)
            return (
                box.distance(
                    np.array(
                        [
                            own.get(link, low)
                            for link, low in zip(period.links.tolist(), box.lower, strict=True)
                        ]
                    )
                )
                < 1e-7
            )

        pieces = self._inherited(box.parent, period)
        return [piece if fits(piece) else replace(piece, incumbent=None, links=()) for piece in pieces]

    def _split(self, period: Period, box: Box) -> bool:
        """Halve a box along the link on which its pieces differ most. False if they all agree."""
        chosen = [dict(piece.links) for piece in self._pieces[box]]
        spreads = [
            np.std([each[link] for each in chosen if link in each] or [0.0]) for link in period.links.tolist()
        ]
        if not spreads or (spreads / period.scale).max() < 1e-3:
            return False
        period.split(box, int((spreads / period.scale).argmax()))
        return True

    def _reschedule(self, period: Period, allowed: float) -> None:
        """Make a schedule at the master's links, in the periods that share this one's."""
        assert self.lagrangian
        layout, timeline, proposal = self.layout, self.lagrangian.timeline, self.links.choice.links
        touched = [each for each in self.links.periods if np.isin(each.links, period.links).any()]
        blocks, within = (
            blocks_of(timeline, [each.span for each in touched], layout.margin),
            np.zeros(layout.steps),
        )
        links, trial = self.point[timeline.first_link :].copy(), self.point.copy()
        for each in touched:
            links[each.links], within[slice(*each.span)] = proposal[each.links], 1.0
        if not at_links(timeline, blocks, self.lagrangian.duals, links, trial, self.workers):
            return
        rounding = self.finishing.rounding(trial)
        rounding.join(tuple(sorted({end for block in blocks for end in block} - {0, layout.steps})))
        with contextlib.suppress(UndecidedError):
            rounding.settle(allowed * within.mean())
            improving = Improving(timeline, self.workers, 2 * self.reach)
            for _ in range(2):
                improving.run(
                    trial, within * self.lagrangian.slackness(trial).clip(0), allowed * within.mean()
                )
            before = self.standing.upper
            if self.standing.offer(self.finishing.balanced(timeline.unsorted(trial), allowed)) < before:
                self.point[:] = trial
