"""What every table of study.toml is built from."""

import datetime as dt
import re
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, model_validator

from railcap import names
from railcap.clock import DAY_S


def _seconds(value: object) -> int:
    text = value.isoformat() if isinstance(value, dt.time) else str(value)
    match = re.fullmatch(r"(\d{1,2})[:.]([0-5]\d)(?::([0-5]\d))?", text.strip())
    if not match or isinstance(value, float):
        raise ValueError('write a time of day in quotes, such as "06:00"')
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


Time = Annotated[int, BeforeValidator(_seconds), PlainSerializer(_clock), Field(le=2 * DAY_S)]
Texts = Annotated[list[str], BeforeValidator(_listed)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]


class Section(BaseModel):
    """A table of study.toml. An unknown key is an error with a suggestion."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        if isinstance(data, dict) and (unknown := [key for key in data if key not in known]):
            matcher = names.Matcher(known)
            fallback = f" Known keys: {', '.join(known)}."
            raise ValueError(
                " ".join(f"Unknown key {key!r}.{matcher.hint(key) or fallback}" for key in unknown)
            )
        return data
