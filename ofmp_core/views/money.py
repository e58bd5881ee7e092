"""Sums of money, written and read."""

import re
from decimal import Decimal

from ofmp_core.errors import InputError, excerpt

_SYMBOLS = {"EUR": "€", "GBP": "£", "USD": "$", "JPY": "¥", "INR": "₹"}
_MULTIPLES = {"": 1, "k": 10**3, "thousand": 10**3, "m": 10**6, "million": 10**6}
_MULTIPLES |= {"bn": 10**9, "b": 10**9, "billion": 10**9}
_SUM = re.compile(r"(?P<digits>[\d.,][\d.,' _]*?(?:e\+?\d{1,2})?) ?(?P<multiple>[a-z]*)", re.ASCII)
_PLAIN = re.compile(r"(\d+\.?\d*|\.\d+)(e\+?\d+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,' _])\d{3}((?P=mark)\d{3})*(?P<cents>[.,]\d\d?)?")
_ONE_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL_COMMA = re.compile(r"\d+,\d\d?")


def symbol(currency: str) -> str:
    """The sign of a well-known currency, and else its name."""
    return _SYMBOLS.get(currency.upper(), currency)


def money(value: float, currency: str) -> str:
    """Three significant figures, as in "€3.0 M", "€3.25 M" and "CHF 85,300"."""
    size, unit = float(f"{abs(value):.3g}"), symbol(currency)
    if size >= 1e6:
        scale, name = (1e9, "bn") if size >= 1e9 else (1e6, "M")
        digits = f"{size / scale:,.{1 if size < 100 * scale else 0}f}"
        digits = f"{size / scale:.2f}" if size % (scale / 10) else digits
        digits = f"{digits} {name}"
    else:
        digits = f"{size:,.0f}" if size >= 10 or not size % 1 else f"{size:.2f}"
    return f"{'−' if value < 0 else ''}{unit}{' ' * unit[-1:].isalpha()}{digits}"


def read_money(text: str, currency: str = "", field: str = "The budget") -> float:
    """A sum typed as 3e6, 3M, 2.5 million or 3,000,000. What has two readings is refused."""
    plain = " ".join(text.lower().replace("’", "'").split())
    for own in filter(None, (currency.lower(), symbol(currency).lower())):
        plain = plain.removeprefix(own).removesuffix(own).strip()
    found = _SUM.fullmatch(plain)
    if not found or found["multiple"] not in _MULTIPLES:
        raise _unreadable(text, currency, field)
    digits, multiple = found["digits"], _MULTIPLES[found["multiple"]]
    round_sum = multiple == 1 and digits.endswith("000")  # nobody writes 250 as 250,000
    if _ONE_MARK.fullmatch(digits) and not round_sum:
        whole = int(re.sub(r"\D", "", digits)) * multiple
        raise InputError(
            f"{field} {excerpt(text)} can mean {whole} or {whole / 1000:.12g}. "
            "Write the one that you mean with no separator between thousands."
        )
    grouped = _GROUPED.fullmatch(digits)
    if grouped and grouped["mark"] not in (grouped["cents"] or ""):
        digits = digits.replace(grouped["mark"], "")
    if _DECIMAL_COMMA.fullmatch(digits):
        digits = digits.replace(",", ".")
    if not _PLAIN.fullmatch(digits) or not Decimal(digits):
        raise _unreadable(text, currency, field)
    return float(Decimal(digits) * multiple)


def _unreadable(text: str, currency: str, field: str) -> InputError:
    unit = f" in {currency}, the scenario's currency" if currency else ""
    return InputError(
        f"{field} must be a sum above zero{unit}, not {excerpt(text)}. "
        "Write it as 3000000, 3e6, 3M or 750k."
    )
