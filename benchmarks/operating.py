"""A year of daily plans: whether memory grows with them, and the same in PyPSA's rolling horizon."""

import logging
import time
from importlib import import_module
from typing import Any

import psutil

import pymgs


def memory(path: str, engine: str) -> dict[str, Any]:
    """What this process and its workers hold at each quarter of the plans. No bound is solved beside them."""
    case, this, readings = pymgs.read_case(path), psutil.Process(), list[float]()

    def read(progress: pymgs.Progress) -> None:
        if progress.stage.startswith("Planning") and progress.fraction >= 0.05 + 0.225 * len(readings):
            held = sum(process.memory_info().rss for process in (this, *this.children(recursive=True)))
            readings.append(round(held / 1e6, 1))

    days = int(case.steps * case.step_hours // 24)
    plans = pymgs.operate(case, max_plans=max(days - 1, 1), engine=engine, progress=read).plans
    growth = readings[-1] - readings[0] if readings else 0.0
    return {"note": f"grew by {growth:.1f} MB over {plans} plans", "readings": readings}


def rolling_pypsa(path: str, cap: str) -> dict[str, Any]:
    """Two-day plans kept for a day. Each leaves a store as full as the case must, as pymgs's plans do."""
    peer, case = import_module("benchmarks.pypsa_peer"), pymgs.read_case(path)
    if peer.common_part(case) != case or case.flexible_loads:
        raise RuntimeError("PyPSA cannot roll all of this case, so the two would solve different problems.")
    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    deadline, network, day = (
        time.monotonic() + float(cap),
        peer.make_network(case),
        round(24 / case.step_hours),
    )
    floors, plans = {store.name: network.stores_t.e_min_pu[store.name].iloc[-1] for store in case.storage}, []

    def add_rows(network: Any, snapshots: Any) -> None:
        if time.monotonic() > deadline:
            raise TimeoutError
        plans.append(snapshots[0])
        peer.add_services(network, case, True)
        for name, floor in floors.items():
            last = network.model["Store-e"].sel(name=name, snapshot=snapshots[-1])
            network.model.add_constraints(last >= floor, name=f"{name}-floor")

    try:
        network.optimize.optimize_with_rolling_horizon(
            horizon=2 * day,
            overlap=day,
            extra_functionality=add_rows,
            include_objective_constant=False,
            io_api="direct",
            solver_options={"output_flag": False, "mip_rel_gap": 1e-4},
        )
    except TimeoutError:
        return {"status": "time_limit", "note": f"{len(plans)} plans done"}
    prices = network.get_switchable_as_dense("Generator", "marginal_cost")
    cost = float((network.generators_t.p * prices).to_numpy().sum()) * case.step_hours
    return {"status": "complete", "note": f"{len(plans)} plans, which cost {cost:,.0f}"}
