"""What headers call a kind of place, and its columns."""

from collections.abc import Mapping
from dataclasses import dataclass

NUMBER = "(id|number|num|nbr|no|nr|code)"
OTHER_NUMBER = "(id|number|num|nbr|no|nr|n|code|nummer|numero|codigo|codice|kod)(de|di|da|dela)?"
NAME = "(names?|naam|namn|navn|nimi|bezeichnung|名称|名前)"
NAME_FIRST = "(name|naam|nom|nombre|nome|nazwa|libelle|denominazione|название)"  # before the word for the place
STATION = "(fire|ems|rescue|ambulance)?(post|station|stn|sta|squad|base|site|facility|fac|depot)"
OTHER_STATION = (
    "((fire|ems|rescue|ambulance)?(hall|house|company|coy)|caserne|poste|cis|(rettungs|feuer)?wache|standort|kazerne"
    "|standplaats|estacion|estacao|parque|cuartel|quartel|stazione|postazione|sede|stasjon|asema|stacja|stanice)"
)


@dataclass(frozen=True)
class PlaceKind:
    noun: str  # its plural is the section of the configuration
    synonyms: str  # a pattern for what headers call such a place
    other_synonyms: str  # the same in other languages, and words that may also mean something else
    more_columns: Mapping[str, tuple[str, ...]]
    other_headers: tuple[str, ...] = ()  # read, though they have no role

    @property
    def section(self) -> str:
        return f"[{self.noun}s.columns]"

    @property
    def id_names(self) -> tuple[str, ...]:
        return f"{self.noun} id", "id", f"(?!postcode){self.synonyms}{NUMBER}", NUMBER, self.synonyms

    @property
    def other_id_names(self) -> tuple[str, ...]:
        place = f"({self.synonyms}|{self.other_synonyms})"
        return f"(?!postcode){place}{OTHER_NUMBER}|{OTHER_NUMBER}{place}", self.other_synonyms, OTHER_NUMBER

    @property
    def names(self) -> dict[str, tuple[str, ...]]:
        place = f"({self.synonyms}|{self.other_synonyms})"
        name = (
            f"{self.synonyms}name",
            "(common|full|display|short)name|label|title",
            self.synonyms,
            f"{place}?{NAME}|{NAME_FIRST}((del?|di|do|da)?{place})?",
            "description",
        )
        return {"name": name, **self.more_columns}
