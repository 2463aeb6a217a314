"""The base of all components. A fact that could be silently wrong has no default."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self, TypeVar, final

from pymgs.problem.frame import Floats, Frame
from pymgs.problem.protocol.averaging import Groups, type_hints, undeclared
from pymgs.problem.protocol.connections import Connection
from pymgs.problem.protocol.past import Carry, Past
from pymgs.problem.protocol.reach import Reach, Rest
from pymgs.problem.protocol.size import Size
from pymgs.problem.protocol.tables import Column, Plan, Point, Table, Variables
from pymgs.problem.protocol.words import Bound, Line, Words

_CLASS_FACTS = ("sections", "shared", "carries")


@dataclass(frozen=True, kw_only=True)
class Component(ABC):
    """A part of the model, as arrays. Derive from `Equipment` or `Requirement`."""

    sections: ClassVar[tuple[str, ...]]
    """The keys of the case that it puts into the model."""
    shared: ClassVar[tuple[str, ...]]
    """Its variables that are decided before the scenario is known, and held when dispatching again.

    A number at the end of a name is left out, here and in `carries`.
    """
    carries: ClassVar[tuple[str, ...]]
    """Its variables whose values bear on later steps. If it has any, it must give its `state`."""
    tables: ClassVar[tuple[Table, ...]] = ()
    """The tables that a schedule has only with it. A column of a table that nothing lists is an error."""

    key: str
    """Its variables are named `key/name`. The searches take those with one key as one component."""
    notes: tuple[str, ...] = ()
    kind: str = field(init=False)
    """The name of its class, by which the Julia engine knows it."""

    def __init_subclass__(cls, base: bool = False, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if base:
            return
        lacking = [name for name in _CLASS_FACTS if not hasattr(cls, name)]
        lacking += [
            name for name in dir(cls) if getattr(getattr(cls, name, None), "__isabstractmethod__", False)
        ]
        if cls.averaged is Component.averaged:
            lacking += [f"how {name} is averaged" for name in undeclared(type_hints(cls))]
        if getattr(cls, "carries", ()) and cls.state.__func__ is Component.state.__func__:  # type: ignore[attr-defined]
            lacking.append("the state that it carries")
        if lacking:
            raise TypeError(f"The component {cls.__name__} does not state: {', '.join(lacking)}.")

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", type(self).__name__)

    @classmethod
    @abstractmethod
    def make(cls, frame: Frame, earlier: Sequence["Component"]) -> Iterable[Self]:
        """Those of its kind in a case. `earlier` are the components that come before them in the model."""

    @classmethod
    @abstractmethod
    def prices(cls, frame: Frame) -> Iterable[Floats]:
        """The main price of each of its kind, from `frame.price`. These set the unit of money."""

    @classmethod
    @abstractmethod
    def connections(cls, frame: Frame) -> Iterable[Connection]:
        """Where those of its kind meet the network."""

    @classmethod
    @abstractmethod
    def lines(cls, words: Words) -> Iterable[Line]:
        """The lines of its kind in the list of equipment."""

    @abstractmethod
    def reach(self) -> Reach | None:
        """The most that it can supply and draw."""

    @abstractmethod
    def power(self, variables: Variables) -> Mapping[str, Floats]:
        """The electric power that it gives at a point, under its names in `dispatch`."""

    @abstractmethod
    def memory(self) -> float:
        """For how many steps its decisions are felt. A horizon is cut into blocks with such margins."""

    @abstractmethod
    def columns(self, point: Point) -> Iterable[Column]:
        """Its columns in every table but `dispatch`, which has its `power`."""

    @abstractmethod
    def decisions(self, plan: Plan) -> Mapping[str, Floats]:
        """The values of its `shared` variables, from a schedule's tables. NaN leaves a step free."""

    @abstractmethod
    def bound_name(self, bound: Bound) -> str:
        """What the bound of a variable with its key is called in the case, or nothing."""

    @classmethod
    def state(cls, past: Past) -> Iterable[Carry]:
        """What those of its kind carry out of the steps that are over."""
        return ()

    def averaged(self, groups: Groups, earlier: Sequence["Component"]) -> Self | None:
        """Its part of the problem of the mean forecasts, or None if that would bound nothing."""
        return groups.average(self)


@dataclass(frozen=True, kw_only=True)
class Equipment(Component, base=True):
    """A component that gives or takes electric power."""

    name: str

    @abstractmethod
    def reach(self) -> Reach:
        """The most that it can supply and draw."""

    @abstractmethod
    def limited(self, frame: Frame, rest: Rest) -> Self:
        """The same, with bounds that follow from what the other equipment can give and take."""

    def sizes(self) -> Iterable[Size]:
        """Its open sizes. A case with one that no component states is refused."""
        return ()


@dataclass(frozen=True, kw_only=True)
class Requirement(Component, base=True):
    """A rule, a service or a charge on the equipment. It gives no power, and the engines hold it to that."""

    @final
    @classmethod
    def connections(cls, frame: Frame) -> Iterable[Connection]:
        """It is not on the network."""
        return ()

    @final
    @classmethod
    def lines(cls, words: Words) -> Iterable[Line]:
        """It is no equipment."""
        return ()

    @final
    def reach(self) -> None:
        """It neither supplies nor draws."""

    @final
    def power(self, variables: Variables) -> Mapping[str, Floats]:
        """It gives none."""
        return {}


@dataclass(frozen=True, kw_only=True)
class Constraint(Requirement, base=True):
    """A requirement with no price, no decision that all scenarios share, and no column in the result."""

    shared = ()

    @classmethod
    def prices(cls, frame: Frame) -> Iterable[Floats]:
        """It has none."""
        return ()

    def columns(self, point: Point) -> Iterable[Column]:
        """It has none."""
        return ()

    def decisions(self, plan: Plan) -> Mapping[str, Floats]:
        """It has none."""
        return {}

    def bound_name(self, bound: Bound) -> str:
        """Its rules are rows, which have their own words."""
        return ""


Kind = TypeVar("Kind", bound=Component)


def only(kind: type[Kind], components: Iterable[Component]) -> tuple[Kind, ...]:
    """The components of one kind."""
    return tuple(component for component in components if isinstance(component, kind))
