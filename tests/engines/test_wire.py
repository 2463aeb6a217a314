import io
import struct
from dataclasses import dataclass

import numpy as np
import pytest

from pymgs.engines.julia.wire import decode, encode


def count(number):
    return struct.pack("=q", number)


def there_and_back(value):
    return decode(io.BytesIO(b"".join(encode(value))))


def test_the_bytes_are_as_documented():
    header = '{"é":[null,true,{"$array":["int32",2,2]},{"$array":["float64"]}]}'.encode()
    expected = count(len(header)) + header + struct.pack("=4id", 1, 2, 3, 4, -np.inf)
    by_column = np.asfortranarray([[1, 2], [3, 4]], np.int32)
    assert b"".join(encode({"é": (None, True, by_column, -np.inf)})) == expected


def test_numbers_keep_their_type_and_every_digit():
    numbers = [1, 1.0, 0.1 + 0.2, 5e-324, 1e300, np.inf, True]
    assert list(map(repr, there_and_back(numbers))) == list(map(repr, numbers))


@pytest.mark.parametrize(
    "array",
    [np.zeros(0), np.zeros((1, 0), bool), np.arange(200_000.0)[::2], np.broadcast_to([[1, 2]], (3, 2))],
    ids=["empty", "no steps", "large and strided", "broadcast"],
)
def test_arrays_keep_their_shape_and_type(array):
    back, after = there_and_back([array, "after"])
    np.testing.assert_array_equal(back, array, strict=True)
    assert after == "after"


def test_a_dataclass_goes_by_its_fields_and_properties():
    @dataclass
    class Unit:
        power: float
        steps: int

        @property
        def running(self):
            return np.bool_(self.power > 0)

    assert there_and_back(Unit(np.float64(1.5), np.int64(2))) == {"power": 1.5, "steps": 2, "running": True}


def test_a_message_that_is_cut_anywhere_is_an_end_of_file():
    message = b"".join(encode({"name": "text", "values": np.ones(3)}))
    for length in range(len(message)):
        with pytest.raises(EOFError):
            decode(io.BytesIO(message[:length]))
