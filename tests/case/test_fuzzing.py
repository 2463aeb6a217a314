"""A spoiled case is read, or raises CaseError. It raises nothing else."""

import copy
import datetime
import json
import os
import random
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import CASES

from pymgs.case import Case, read_case
from pymgs.errors import CaseError

FILES = sorted(CASES.glob("small/*.yaml"))
SEEDS = range(2 * int(os.environ.get("PYMGS_SEEDS", "1")))
ROUNDS = 100
TOML = """\
time = { zone = "Europe/Berlin", start = 2025-06-13T02:00:00, step = "15min" }
grid.price = [40, 35.5]  # "two" [steps]
grid."import_limit" = 1_0
[[flexible_loads]]
name = '''pump'''
window = [00:00:00, "00:30"]
energy = 1e-1
max_power = 2
[[generators]]
name = \"""gas\"""
max_power = 5
[generators.initial]
running = true
"""
SCRAPS = [
    *(bytes([byte]) for byte in b"[]{},:=-#&*!|>'\"\\\n\t .?%@0\x00\x85\xff"),
    *(b"<<: ", b"&a ", b"*a", b"---\n", b"1e999", b"null", b"'''", b"\\ud800", b"9" * 5000, b"\xe2\x80\xa8"),
]
TIMES = pd.date_range("2025-01-01", periods=3, freq="h")
ODD_VALUES = [
    *(None, True, 0, -1, 1e-300, 1e12, 10**400, float("nan"), float("inf"), 1j, Decimal("sNaN"), b"1"),
    *("", "grid", "feeder", "1h", "24:00", "9999-12-31", "1900-01-01", "\ud800", "\0", "{x}", "٣"),
    *([], [[]], [None], [1, "a"], [{}], [10**400], {}, {1: 2}, {None: 1}, {"\ud800": 1}, {1, 2}, object()),
    *({"file": "\0"}, {"file": ""}, {"file": "."}, {"values": 1}, {"values": [None], "fill": "linear"}),
    {"values": [1e12], "scale": 1e12},
    *(
        np.array(1),
        np.ones((2, 2)),
        np.array(["a"]),
        np.array([]),
        np.ma.masked_all(2),
        np.timedelta64(1, "Y"),
    ),
    *(pd.NaT, pd.NA, TIMES, TIMES[0], datetime.time(1), datetime.timedelta.max, datetime.date.min),
    *(pd.DataFrame({"a": [1]}), pd.Series([], dtype=float), pd.Series([1, 2], ["a", "b"]), pd.Series(TIMES)),
    *(pd.Series([1, None, 2], TIMES), pd.Series(1, TIMES[[0, 0]]), pd.Series(1, TIMES.to_period())),
    *(
        pd.Series(1, pd.DatetimeIndex([None, None])),
        pd.Series(1, pd.MultiIndex.from_tuples([(1, 2), (3, 4)])),
    ),
]


def is_read(build, *arguments):
    """Whether the case was accepted. One that is must be whole."""
    try:
        case = build(*arguments)
    except CaseError as error:
        assert str(error).encode()  # noqa: PT017 (either outcome is right)
        return False
    again = Case.model_validate_json(case.model_dump_json())
    assert (again, again.notes, len(again.index)) == (case, case.notes, case.steps)
    return True


def holders(data, path=()):
    """Each dictionary or list in the data, with one of its keys and the path to that."""
    for key in data if isinstance(data, dict) else range(min(len(data), 2)):
        yield data, key, (*path, key)
        if isinstance(data[key], dict | list):
            yield from holders(data[key], (*path, key))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("suffix", ["yaml", "json", "toml"])
def test_spoiled_files(read, suffix, seed):
    chance, outcomes = random.Random(seed), set()
    for _ in range(ROUNDS):
        file = chance.choice(FILES)
        if suffix == "json":
            content = bytearray(read_case(file).model_dump_json(exclude_defaults=True, indent=1).encode())
        else:
            content = bytearray(TOML.encode() if suffix == "toml" else file.read_bytes())
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(content))
            content[at : at + chance.choice([0, 0, 1, 5])] = chance.choice(SCRAPS)
        outcomes.add(is_read(read, bytes(content), f"site.{suffix}"))
    assert False in outcomes


@pytest.mark.parametrize("seed", SEEDS)
def test_spoiled_values(seed):
    chance, outcomes = random.Random(seed), set()
    case = read_case(Path(__file__).with_name("every-section.yaml"))
    for _ in range(ROUNDS):
        data = json.loads(case.model_dump_json())
        for holder, key, path in chance.sample(list(holders(data)), chance.randint(1, 3)):
            holder[key] = copy.copy(chance.choice(ODD_VALUES))
            outcomes.add(is_read(case.replace, {".".join(map(str, path)): holder[key]}))
        outcomes.add(is_read(Case.model_validate, data))
    assert outcomes == {True, False}
