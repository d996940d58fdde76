"""JSON files, and the values in them as tools write them: a number may be quoted, or end in ".0"."""

import json
import math
import re
from typing import Any

from ..disk import PathLike
from ..text import open_lines

_MOST_BYTES = 2**30
DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_WHOLE = re.compile(r"([+-]?[0-9]{1,30})(\.0*)?")


def read_json(path: PathLike) -> Any:
    with open_lines(path, most_bytes=_MOST_BYTES) as lines:
        try:
            return json.loads("".join(text for _, text in lines))
        except json.JSONDecodeError as error:
            raise ValueError(f"line {error.lineno}: {error.msg}; it must be COCO's JSON") from None
        except RecursionError:
            raise ValueError("it is nested too deeply; it must be COCO's JSON") from None


def as_number(value: Any, what: str) -> float:
    if isinstance(value, str) and DECIMAL.fullmatch(value.strip()):
        value = float(value)
    if type(value) not in (int, float) or not abs(value) < 2**63 or math.isnan(value):
        raise ValueError(f"{what} is {value!r:.60}, which is no finite number")
    return float(value)


def as_id(value: Any, what: str) -> int | str:
    """So that 7, 7.0 and "7" are one id."""
    if isinstance(value, str):
        whole = _WHOLE.fullmatch(value.strip())
        return int(whole[1]) if whole else value.strip()
    if type(value) is int or (type(value) is float and value.is_integer()):
        return int(value)
    raise ValueError(f"{what} is {value!r:.60}, which is neither a whole number nor a name")


def as_flag(value: Any, what: str) -> bool:
    word = str(value).strip().lower()
    if word not in ("1", "1.0", "true", "0", "0.0", "false", "none", ""):
        raise ValueError(f"{what} is {value!r:.60}, which is neither 0 nor 1")
    return word in ("1", "1.0", "true")


def without(record: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in record.items() if key not in keys}
