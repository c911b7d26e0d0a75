"""The [export] and [maps] sections."""

import re

from pydantic import Field, field_validator

from planner.config.base import Label, Section


class ExportSettings(Section):
    crs: Label | None = None
    fields: dict[str, str] = Field(default_factory=dict)  # our name to the CAD's

    @field_validator("fields")
    @classmethod
    def _portable(cls, fields: dict[str, str]) -> dict[str, str]:
        for name in fields.values():
            if not re.fullmatch(r"[^\W\d]([\w ]*\w)?", name):
                raise ValueError(f"{name!r} cannot name a field. Use a letter, then letters, digits or _")
        return fields


class MapSettings(Section):
    tiles: str | None = None
    attribution: str = ""

    @field_validator("tiles")
    @classmethod
    def _template(cls, url: str) -> str:
        bare = re.sub(r"\{(-?y|[xzsr])\}", "", url)
        if not re.fullmatch(r"https?://[^\s{}<>\"'`\\]+", bare) or "{z}" not in url:
            raise ValueError(f"{url!r} is not a tile address. Write it like https://HOST/{{z}}/{{x}}/{{y}}.png")
        return url
