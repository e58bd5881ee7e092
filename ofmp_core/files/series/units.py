"""Units, as people write them in the headings of columns."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

_PER = r"(?: ?/ ?| per |p| )?"
_SECOND = r"(?:s|secs?|seconds?)(?: ?-1)?"
_HOUR = r"(?:h|hrs?|hours?|std)(?: ?-1)?"
_DAY = r"(?:d|days?)(?: ?-1)?"
_CUBIC_METRE = r"(?:m ?3|cubic met(?:er|re)s?|cu ?m)"
_FOOT = 0.3048


@dataclass(frozen=True)
class Quantity:
    """What a column measures. `units` maps a name to its spellings and its size; ours is first."""

    name: str
    headings: str
    units: Mapping[str, tuple[str, float]]

    def unit_in(self, heading: str) -> str | None:
        """The unit that a heading names. One in brackets wins over the words around them."""
        for part in (*bracketed(heading), heading):
            words = plain(part)
            found = [
                (match.end(), len(match[0]), unit)
                for unit, (spellings, _) in self.units.items()
                for match in re.finditer(rf"(?<![a-z0-9/])(?:{spellings})(?![a-z0-9/])", words)
            ]
            if found:
                return max(found)[2]
        return None

    def is_named_by(self, heading: str) -> bool:
        return bool(re.search(rf"\b(?:{self.headings})", plain(heading)))


def plain(heading: str) -> str:
    """Lower case without accents or punctuation: 'Débit_[m³/s]' gives 'debit m3/s'."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading[:300])
    text = unicodedata.normalize("NFKD", text).lower().replace("−", "-").replace("^", "")
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return " ".join(re.sub(r"[^\w/-]|_|-(?!1)", " ", text).split())


def bracketed(heading: str) -> list[str]:
    return re.findall(r"[(\[]([^()\[\]]*)[)\]]", heading[:300])[::-1]


TIME = Quantity(
    "time",
    r"t\b|time|date|elapsed|zeit|datum|temps|tiempo|tempo|tijd|fecha|heure|uhrzeit",
    {
        "s": (r"s|secs?|seconds?|sek|sekunden?|secondes?|segundos?", 1.0),
        "min": (r"mins?|minutes?|minuten|minutos?|minuti|mn", 60.0),
        "h": (r"h|hrs?|hours?|std|stunden?|heures?|horas?|ore|uur", 3600.0),
        "d": (r"d|days?|tage?|jours?|dias?", 86_400.0),
    },
)
DISCHARGE = Quantity(
    "discharge",
    r"q\b|discharge|\w*flow|debit|abfluss|durchfluss|zufluss|caudal|portata|afvoer",
    {
        "m³/s": (rf"{_CUBIC_METRE}{_PER}{_SECOND}|cumecs?|cms", 1.0),
        "l/s": (rf"(?:l|lit(?:er|re)s?){_PER}{_SECOND}", 0.001),
        "cfs": (rf"cfs|cusecs?|(?:ft ?3|cubic f(?:ee|oo)t|cu ?ft){_PER}{_SECOND}", _FOOT**3),
        "kcfs": ("kcfs", 1000 * _FOOT**3),
        "l/min": (rf"(?:l|lit(?:er|re)s?){_PER}min", 0.001 / 60),
        "m³/min": (rf"{_CUBIC_METRE}{_PER}min", 1 / 60),
        "m³/h": (rf"{_CUBIC_METRE}{_PER}{_HOUR}", 1 / 3600),
        "m³/d": (rf"{_CUBIC_METRE}{_PER}{_DAY}", 1 / 86_400),
        "Ml/d": (rf"ml{_PER}{_DAY}", 1000 / 86_400),
    },
)
RAIN = Quantity(
    "rain",
    r"rain|precip|intensit|regen|niederschlag|pluie|lluvia|pioggia",
    {
        "mm/h": (rf"mm{_PER}{_HOUR}", 1.0),
        "mm/min": (rf"mm{_PER}min", 60.0),
        "mm/d": (rf"mm{_PER}{_DAY}", 1 / 24),
        "in/h": (rf"(?:in|inch|inches){_PER}{_HOUR}", 25.4),
    },
)
LEVEL = Quantity(
    "level",
    r"level|stage|tide|surge|elevation|height|wasserstand|pegel|niveau|nivel",
    {
        "m": (r"m|met(?:er|re)s?|ma?od|masl", 1.0),
        "cm": (r"cm|centimet(?:er|re)s?", 0.01),
        "mm": (r"mm|millimet(?:er|re)s?", 0.001),
        "ft": (r"ft|feet|foot", _FOOT),
    },
)
