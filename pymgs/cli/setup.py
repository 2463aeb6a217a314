"""`pymgs setup`."""

from pymgs.cli.doctor import describe_health
from pymgs.cli.terminal import console, plain, say
from pymgs.errors import EngineError


def setup() -> None:
    """Fetch Julia and the engine's packages where they are missing, and precompile them."""
    from pymgs.engines.julia.health import set_up

    with console(stderr=True).status("Setting up the Julia engine"):
        health = set_up(say)
    if health.status != "ready":
        raise EngineError(
            f"The Julia engine cannot run, because {health.reason}. Run this with --verbose to see each "
            "step. The portable engine needs no set-up."
        )
    console().print(plain(describe_health(health)), soft_wrap=True)
