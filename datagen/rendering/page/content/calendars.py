"""Converts a date to the Hijri and the Persian solar calendars."""

from datetime import date

_HIJRA = date(622, 7, 19).toordinal()
_DAYS_IN_30_YEARS = 10_631
_NOWRUZ_979 = date(1600, 3, 20).toordinal()
_DAYS_IN_33_YEARS, _DAYS_IN_4_YEARS = 12_053, 1_461


def hijri(day: date) -> tuple[int, int, int]:
    """Return the year, month and day in the arithmetical calendar, which is within two days of the observed one."""
    days = day.toordinal() - _HIJRA
    year = (30 * days + 10_646) // _DAYS_IN_30_YEARS
    days -= (year - 1) * 354 + (3 + 11 * year) // 30
    month = min((2 * days) // 59 + 1, 12)
    return year, month, days - (59 * (month - 1) + 1) // 2 + 1


def solar_hijri(day: date) -> tuple[int, int, int]:
    """Return the year, month and day in Iran's calendar, by its cycle of 33 years."""
    cycles, days = divmod(day.toordinal() - _NOWRUZ_979, _DAYS_IN_33_YEARS)
    leaps, days = divmod(days, _DAYS_IN_4_YEARS)
    years, days = divmod(days - 1, 365) if days > 365 else (0, days)
    month, days = divmod(days, 31) if days < 6 * 31 else divmod(days - 6, 30)
    return 979 + 33 * cycles + 4 * leaps + years, month + 1, days + 1
