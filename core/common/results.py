"""Results as JSON."""

import dataclasses
import datetime
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from core.common.cases import Case


def to_json(result: Any) -> Any:
    """Plain dicts, lists, text and finite numbers; NaN and infinity become None."""
    if dataclasses.is_dataclass(result):
        return {field.name: to_json(getattr(result, field.name)) for field in dataclasses.fields(result)}
    if isinstance(result, Case):
        return result.model_dump(mode="json")
    if isinstance(result, Mapping):
        return {key: to_json(value) for key, value in result.items()}
    if isinstance(result, np.ndarray | np.generic):
        return to_json(result.tolist())
    if isinstance(result, list | tuple):
        return [to_json(item) for item in result]
    if isinstance(result, datetime.date):
        return result.isoformat()
    if isinstance(result, float) and not math.isfinite(result):
        return None
    return result
