"""What a number format does to the meaning of a stored number: it may be a per cent, a date or a duration."""

import datetime
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from priorbound.audit.files.numerals import Numeral, stored_text

BUILT_IN = {
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([*range(14, 18), 22, *range(27, 37), *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), 45, 46, 47], "[h]:mm:ss"),
}
"""Those of Excel's numbered formats that matter here."""

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^]]*\]|general|e[+-]', re.IGNORECASE)


class NumberFormat(NamedTuple):
    """``kind`` is number, percent, date or duration. ``unit`` is any word that is shown beside the number."""

    kind: str
    unit: str = ""

    def text(self, number: float, first_year: int = 1900) -> str:
        """A number's text. A date or a duration is written as one, so that it is never taken for a count."""
        if self.kind == "number":
            return stored_text(number)
        if self.kind == "percent":
            return Numeral(f"{Decimal(stored_text(number)).scaleb(2):f}%")
        try:
            seconds = round(number * 86_400)
            if self.kind == "duration":
                return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
            start = datetime.datetime(1899, 12, 30) if first_year == 1900 else datetime.datetime(first_year, 1, 1)
            return stored_text(start + datetime.timedelta(seconds=seconds))
        except (OverflowError, ValueError):
            return f"{stored_text(number)} formatted as a {self.kind}"


@lru_cache(maxsize=256)
def number_format(code: str) -> NumberFormat:
    """The meaning of one of Excel's format codes, such as ``0.0%`` or ``#,##0 "h"``."""
    positive = code.split(";")[0]
    symbols = _LITERAL.sub("", positive).lower()
    if re.search("[yd]", symbols):
        return NumberFormat("date")
    if re.search("[hms]", symbols):
        return NumberFormat("duration")
    unit = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(positive)).strip()
    return NumberFormat("percent" if "%" in symbols else "number", unit if re.search(r"[^\W\d]|%", unit) else "")
