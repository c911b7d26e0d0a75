"""What every section of the configuration shares."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo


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


File = Annotated[Path, AfterValidator(_beside_config)]
Files = Annotated[tuple[File, ...], BeforeValidator(as_list), Field(min_length=1)]
Label = Annotated[str, BeforeValidator(_number_as_text)]  # 1 and "1" are the same priority
Share = Annotated[float, Field(ge=0, le=1, strict=True)]
Minutes = Annotated[float, Field(ge=0, le=1440, strict=True)]
