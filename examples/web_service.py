"""A web service that values the case in each request.

Install `fastapi` and `uvicorn`, run `uvicorn web_service:app` in this folder, and post a case as JSON:

    curl localhost:8000/value --json '{"grid": {"price": [50, 10], "import_limit": 10},
      "loads": [{"name": "site", "demand": 6}], "ramping": {"power": 2},
      "generators": [{"name": "gas", "min_power": 1, "max_power": 5, "energy_cost": 20}]}'

The series are lists or numbers: a case that comes from a request cannot name a file of the server.
"""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, Any

from fastapi import FastAPI, Query, Request
from fastapi.responses import JSONResponse

import pymgs

TIME_LIMIT = 60
STATUS_CODES = {2: 422, 3: 409, 4: 504}
"""For each error's exit code: bad input, no schedule meets the rules, none was found in time."""

app = FastAPI(title="Value of ramping")
# A solve uses every core, so further requests wait their turn.
solver = ThreadPoolExecutor(max_workers=2)


@app.exception_handler(pymgs.PymgsError)
def explain(request: Request, error: pymgs.PymgsError) -> JSONResponse:
    """The library's messages name the place and the fix, so the caller gets them as they are."""
    return JSONResponse({"detail": str(error)}, STATUS_CODES.get(error.exit_code, 500))


@app.post("/value")
async def value(
    case: pymgs.Case, request: Request, tolerance: Annotated[float, Query(ge=0, le=1)] = 0.01
) -> dict[str, Any]:
    """What it costs to hold the case's ramping reserve, with its proven interval."""
    cancel = threading.Event()

    def solve() -> dict[str, Any]:
        return pymgs.value(case, tolerance=tolerance, time_limit=TIME_LIMIT, cancel=cancel).summary()

    answer = asyncio.wrap_future(solver.submit(solve))
    try:
        while not answer.done() and not await request.is_disconnected():
            await asyncio.wait([answer], timeout=0.25)
    finally:
        # Nobody waits for the answer any more, so the cores are freed.
        cancel.set()
    return await answer
