"""Whether the site can sell its products."""

import math
from collections.abc import Iterator

from pymgs.case.contents import Contents
from pymgs.case.problems import Problem, show, suggest


def known_providers(case: Contents) -> Iterator[Problem]:
    """Each provider is a generator or a store."""
    known = dict.fromkeys(provider.name for provider in (*case.generators, *case.storage))
    for position, product in enumerate(case.products):
        for place, name in enumerate(product.providers or ()):
            if name not in known:
                yield Problem(
                    ("products", position, "providers", place),
                    f"unknown generator or store {show(name)}. {suggest(name, known)}",
                )


def fitting_blocks(case: Contents) -> Iterator[Problem]:
    """Each block is a whole number of steps."""
    if case.time.step is None:
        return
    step = case.time.step.total_seconds() / 3600
    for position, product in enumerate(case.products):
        hours = product.block_hours
        if hours is not None and not math.isclose(hours / step, round(hours / step)):
            yield Problem(
                ("products", position, "block_hours"),
                f"a block of {hours:g} hours is not a whole number of steps of {step:g} hours. "
                "Change it, or set a time.step that divides it.",
            )
