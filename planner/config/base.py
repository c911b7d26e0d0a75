"""What every section of the configuration shares."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, ValidationInfo

from planner.errors import suggest


class Section(BaseModel):
    """A table of the configuration. A validator's message reads "cause. Remedy"."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path):
        raise ValueError("the path holds a NUL character. Retype it")
    return (info.context or {}).get("folder", Path()) / path


def as_list(value: Any) -> Any:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _number_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


def first_fault(error: ValidationError, table: type[Section]) -> str:
    """In one of a list of tables."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    key = str(fault["loc"][0]) if fault["loc"] else ""
    if fault["type"] == "extra_forbidden":
        return f"{key} is an unknown key. {suggest(key, table.model_fields)}"
    return (f"{key}: " if key else "") + fault["msg"].removeprefix("Value error, ")


File = Annotated[Path, AfterValidator(_beside_config)]
Files = Annotated[tuple[File, ...], BeforeValidator(as_list), Field(min_length=1)]
Label = Annotated[str, BeforeValidator(_number_as_text)]  # 1 and "1" are the same priority
Labels = Annotated[tuple[Label, ...], BeforeValidator(as_list)]
Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Minutes = Annotated[float, Field(ge=0, le=1440, strict=True)]
