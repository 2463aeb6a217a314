"""Finding the problems that others hide, so that a case can be mended in one pass.

Pydantic checks the rules between a section's keys only once each key is sound. Here the faulty keys are
set aside, and the rules are checked on the rest.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from pymgs.case.problems import MOST_SOUGHT, KeyPath, Problem, child, nearest
from pymgs.case.schema.layout import slot_at, slots
from pymgs.case.schema.section import Section, problems_apart_from


def hidden_problems(model: type[BaseModel], data: Any, problems: list[Problem]) -> Iterator[Problem]:
    """Further problems inside the sections that have `problems`."""
    faulty_keys: dict[KeyPath, set[str | int]] = defaultdict(set)
    for path, _ in problems[:MOST_SOUGHT]:
        for depth in range(1, len(path)):
            faulty_keys[path[:depth]].add(path[depth])
    known = {path for path, _ in problems}
    for path, faulty in faulty_keys.items():
        container, section = slot_at(model, path)
        keys = data
        for key in path:
            keys = child(keys, key)
        if container == "one" and isinstance(section, type) and isinstance(keys, Mapping):
            found = (Problem((*path, *inner), text) for inner, text in _among_the_rest(section, keys, faulty))
            yield from (problem for problem in found if problem.path not in known)


def _among_the_rest(section: type[BaseModel], keys: Mapping[str, Any], faulty: set[Any]) -> list[Problem]:
    allowed = slots(section).keys()
    unsure = faulty & allowed
    for key in faulty - allowed:
        # A misspelt key stands for the one that it resembles, or else for any that is absent.
        meant = nearest(str(key), allowed)
        unsure |= {meant} if meant else allowed - keys.keys()
    sound = {key: value for key, value in keys.items() if key not in faulty}
    return problems_apart_from(section, unsure, sound) if issubclass(section, Section) else []
