"""The dashboard's one number field.

A browser's own number input drops a decimal comma, so that 1,5 becomes 15. This field takes text,
and reads it here.
"""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import param
from panel.custom import JSComponent

from ofmp_core.errors import InputError, excerpt
from ofmp_dashboard.style import STATIC

_LARGEST = 1e18
_SHOWN_DIGITS = 12
_NUMBER = re.compile(r"([+-]?)([0-9.,][0-9., ']*?)(e[+-]?[0-9]{1,3})?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([., '])[0-9]{3}(\1[0-9]{3})*")
_LOOK_ALIKES = str.maketrans({"\N{MINUS SIGN}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"})
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}
_SUM = re.compile(rf"(.*?) ?({'|'.join(_MULTIPLES)})?")
_CURRENCY_SIGNS = " €$£¥"


def _tidied(text: str) -> str:
    return " ".join(text.translate(_LOOK_ALIKES).lower().split())


def read_number(text: str, unit: str = "") -> float:
    """The number that `text` means, with either decimal mark. One with two meanings is refused."""
    found = _NUMBER.fullmatch(_tidied(text).removesuffix(unit.lower()).strip())
    refusal = InputError(f"{excerpt(text.strip())} is not a number{unit and f' of {unit}'}.")
    if found is None:
        raise refusal
    sign, digits, exponent = found.groups("")
    whole, fraction = digits, ""
    mark = max(".,", key=digits.rfind)
    if digits.count(mark) == 1:
        whole, fraction = digits.split(mark)
        if mark == "," and _THOUSANDS.fullmatch(digits):
            decimal = f"{whole}.{fraction}".rstrip("0").rstrip(".")
            raise InputError(f"{digits} can be read two ways. Type {decimal} or {whole}{fraction}.")
    if _THOUSANDS.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + fraction).isdigit():
        raise refusal
    return float(f"{sign}{whole}.{fraction}{exponent}")


def read_money(text: str, currency: str = "") -> float:
    """A sum such as 3 000 000, 250,000, €3M or 1,5 million."""
    bare = _tidied(text).replace(currency.lower(), "").strip(_CURRENCY_SIGNS)
    found = _SUM.fullmatch(bare)
    assert found is not None  # both of its parts may be empty
    amount, multiple = found.groups("")
    if not multiple and _THOUSANDS.fullmatch(amount):  # no sum is given to a thousandth
        amount = re.sub(r"\D", "", amount)
    if not _NUMBER.fullmatch(amount):
        raise InputError(f"{excerpt(text.strip())} is not a sum, such as 250 000 or 3 M.")
    return round(read_number(amount) * _MULTIPLES.get(multiple, 1), 6)


def written(value: float) -> str:
    """A number as a field shows it."""
    return np.format_float_positional(float(value), _SHOWN_DIGITS, fractional=False, trim="-")


class NumberField(JSComponent):
    """A label and a number. What is refused stays on show with the reason, and `value` is kept.

    `on_edit` gets each value that the user gives, and can refuse it by raising a ValueError.
    A unit in brackets at the end of the label may be typed after the number.
    """

    label = param.String("")
    placeholder = param.String("")
    disabled = param.Boolean(False)
    shown = param.Dict({}, doc="The text in the field, and the note under it.")

    value = param.Parameter(None)
    least = param.Number(None)
    above = param.Number(None, doc="A lower bound that is itself refused.")
    most = param.Number(None)
    usual = param.Parameter(
        (None, None), doc="A value outside this range is taken, but questioned."
    )
    whole = param.Boolean(False)
    optional = param.Boolean(False, doc="Whether a blank is taken, as None.")
    step = param.Number(1, doc="What the arrow keys add or take away.")

    # These stay on the server.
    _rename = dict.fromkeys(
        ("value", "least", "above", "most", "usual", "whole", "optional", "step")
    )
    _esm = STATIC / "field.js"
    _stylesheets = [(STATIC / "field.css").read_text(encoding="utf-8")]  # noqa: RUF012

    def __init__(self, on_edit: Callable[[Any], object] | None = None, **options: Any) -> None:
        super().__init__(**{"margin": 0} | options)
        self._on_edit = on_edit
        self.on_msg(lambda event: self.enter(str(event.data["text"]), event.data["steps"]))
        self.param.watch(lambda *_: self._show(), ["value", "usual"])
        self._show()

    @property
    def refusal(self) -> str:
        """Why the text on show is not in use, if it is not."""
        return self.shown["note"] if self.shown["refused"] else ""

    def enter(self, text: str, steps: int = 0) -> None:
        """Takes what the user has typed, moved by `steps` presses of the up arrow."""
        try:
            value = self._checked(text, steps)
            if self._on_edit is not None and value != self.value:
                self._on_edit(value)
            self.value = value
        except ValueError as error:
            kept = "" if self.value is None else f" {self._with_unit(self.value)} is still in use."
            self._send(text, f"{error}{kept}", refused=True)
        else:
            self._show()

    @property
    def _unit(self) -> str:
        found = re.search(r"\(([^()]+)\)$", self.label)
        return found[1] if found else ""

    def _read(self, text: str) -> float:
        return read_number(text, self._unit)

    def _write(self, value: float) -> str:
        return written(value)

    def _with_unit(self, value: float) -> str:
        return f"{self._write(value)} {self._unit}".strip()

    def _checked(self, text: str, steps: int) -> float | None:
        if not text.strip():
            if self.optional:
                return None
            raise InputError("Type a number.")
        value = self._read(text)
        if not abs(value) < _LARGEST:
            raise InputError("That is impossibly large.")
        if steps:
            value = float(written(value + steps * self.step))
        if self.whole and value != math.floor(value):
            raise InputError("It must be a whole number.")
        if self.above is not None and value <= self.above:
            raise InputError(f"It must be more than {self._with_unit(self.above)}.")
        if self.least is not None and value < self.least:
            raise InputError(f"It must be at least {self._with_unit(self.least)}.")
        if self.most is not None and value > self.most:
            raise InputError(f"It must be at most {self._with_unit(self.most)}.")
        return int(value) if self.whole else value

    def _show(self) -> None:
        value, (low, high), doubt = self.value, self.usual, ""
        if value is not None and high is not None and value > high:
            doubt = f"over {self._with_unit(high)}"
        elif value and low is not None and value < low:  # 0 means none, which is no slip
            doubt = f"under {self._with_unit(low)}"
        note = doubt and f"Do you mean {self._with_unit(value)}? It is rarely {doubt}."
        self._send("" if value is None else self._write(value), note, refused=False)

    def _send(self, text: str, note: str, refused: bool) -> None:
        # The count makes it a change even when the user has typed the same value in another way.
        count = self.shown.get("count", 0) + 1
        self.shown = {"text": text, "note": note, "refused": refused, "count": count}


class MoneyField(NumberField):
    """A sum of money. Its label may end with the currency, as in "Budget (EUR)"."""

    def __init__(self, on_edit: Callable[[Any], object] | None = None, **options: Any) -> None:
        super().__init__(on_edit, **{"least": 0, "css_classes": ["long"]} | options)

    def _read(self, text: str) -> float:
        return read_money(text, self._unit)

    def _write(self, value: float) -> str:
        return f"{value:,.2f}".removesuffix(".00").replace(",", "\N{NO-BREAK SPACE}")


def tied(
    parameter: param.Parameter, kind: type[NumberField] = NumberField, **options: Any
) -> NumberField:
    """A field tied both ways to a parameter, whose label, bounds and type it takes."""
    owner, name = parameter.owner, str(parameter.name)
    given = {
        "label": parameter.label,
        "value": getattr(owner, name),
        "whole": isinstance(parameter, param.Integer),
        "optional": parameter.allow_None,
    }
    if isinstance(parameter, param.Number) and parameter.bounds:
        low, given["most"] = parameter.bounds
        given["least" if parameter.inclusive_bounds[0] else "above"] = low
    made = kind(lambda value: setattr(owner, name, value), **given | options)
    owner.param.watch(lambda event: setattr(made, "value", event.new), name)
    return made
