"""What generators and storage can offer, to any service."""

import numpy as np

from pymgs.case.sections.ramping import Service
from pymgs.problem.components.generators import hourly_ramps
from pymgs.problem.frame import Frame


def sustain_steps(frame: Frame, service: Service) -> float:
    """For how many steps a store must be able to keep up its offer."""
    return (service.sustain_hours or service.response_hours) / frame.case.step_hours


def generator_caps(frame: Frame, direction: str, response_hours: float) -> tuple[float, ...]:
    """The most that each running generator can move within a time."""
    caps = []
    for unit in frame.case.generators:
        reach = (
            np.inf if np.isinf(response_hours) else hourly_ramps(unit)[direction == "down"] * response_hours
        )
        caps.append(min(unit.max_power - unit.min_power, reach) / frame.power_base)
    return tuple(caps)
