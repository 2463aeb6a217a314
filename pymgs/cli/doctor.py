"""`pymgs doctor`."""

import platform
from typing import TYPE_CHECKING

import typer

import pymgs
from pymgs.cli.options import AsJson
from pymgs.cli.terminal import console, plain, print_json, say
from pymgs.errors import EngineError

if TYPE_CHECKING:
    from pymgs.engines.julia.health import Health


def doctor(as_json: AsJson = False) -> None:
    """Say whether the Julia engine is ready, needs set-up or is broken, and why. Nothing is downloaded."""
    import highspy

    from pymgs.engines.julia.health import examine

    health, highs, python = examine(say), highspy.Highs().version(), platform.python_version()
    if as_json:
        julia = {"status": health.status, "reason": health.reason, "details": health.details}
        portable = {"status": "ready", "reason": "", "details": {"highs": highs}}
        engines = {"julia": julia, "portable": portable}
        print_json({"pymgs": pymgs.__version__, "python": python, "engines": engines})
    else:
        rest = f"Portable engine: ready, with HiGHS {highs}\npymgs {pymgs.__version__} on Python {python}"
        console().print(plain(f"{describe_health(health)}\n{rest}"), soft_wrap=True)
    if health.status == "broken":
        raise typer.Exit(EngineError.exit_code)


def describe_health(health: "Health") -> str:
    """The verdict on the Julia engine, and what to do next."""
    if health.status == "ready":
        return (
            "Julia engine: ready, with Julia {julia}, JuMP {jump} and HiGHS {highs}\n"
            "  executable  {executable}\n  project     {project}\n  core        {core}"
        ).format_map(health.details)
    verdict = "needs set-up" if health.status == "needs_setup" else "is broken"
    return (
        f"Julia engine: {verdict}, because {health.reason}.\n"
        "  `pymgs setup` fetches and precompiles it. The portable engine needs no set-up."
    )
