"""Builds the leaderboard's page from its entries."""

from pathlib import Path

import jinja2

from tools.leaderboard.entry import Figures, LeaderboardEntry, require_same_data

PAGE = Path(__file__).parents[2] / "docs" / "leaderboard.md"
_BOOKS = ("buldan", "kamil", "hayawan", "dhahabi", "journals")
_HELD_OUT = _BOOKS[2:]

Column = tuple[str, str, str]  # a set, its rules, and one of their scores


def build_page(entries: dict[str, LeaderboardEntry]) -> str:
    """Return the leaderboard's Markdown."""
    require_same_data(entries)
    books: dict[str, Column] = {book: ("print-lines", "standard", book) for book in _BOOKS}
    means = {"Mean": "standard", "Mean, `letters`": "letters", "Mean, folded": "folded"}
    books |= {title: ("print-lines", rules, "mean") for title, rules in means.items()}

    def across(names: str, rules: str) -> dict[str, Column]:
        return {name.removeprefix("suite-"): (name, rules, "cer") for name in names.split()}

    hard = "letterpress persian urdu vocalised khatt manuscripts"
    pages = "muqtabas manuscript-pages persian-pages urdu-pages"
    documents = "office-lines newspaper photo"
    suite = across("suite-scan suite-photo suite-hand suite-numbers", "standard") | across("suite-marks", "strict")
    suite |= across("suite-documents", "standard") | {"documents, TEDS": ("suite-tables", "standard", "teds")}
    if any("suite-fields" in entry["sets"] for entry in entries.values()):
        suite["fields, F1"] = ("suite-fields", "standard", "field_f1")
    source = Path(__file__).with_name("page.md.j2").read_text("utf-8")
    template: jinja2.Template = jinja2.Template(source, keep_trailing_newline=True)
    return template.render(
        books=_table(entries, books, rank="Mean", speed="print-lines"),
        hard=_table(
            entries, across(hard, "standard") | {"vocalised, `strict`": ("vocalised", "strict", "cer")}, "letterpress"
        ),
        hard_letters=_table(entries, across(hard, "letters"), "letterpress"),
        pages=_table(entries, across(pages, "standard"), "muqtabas"),
        documents=_table(
            entries, across(documents, "standard") | {"tables, TEDS": ("tables", "standard", "teds")}, "newspaper"
        ),
        pages_letters=_table(entries, across(f"{pages} {documents}", "letters"), "muqtabas"),
        suite=_table(entries, suite, "scan"),
        suite_letters=_table(entries, across("suite-scan suite-photo suite-hand suite-documents", "letters"), "scan"),
        lead=_lead(entries),
    )


def _table(entries: dict[str, LeaderboardEntry], columns: dict[str, Column], rank: str, speed: str = "") -> str:
    def order(entry: LeaderboardEntry) -> float:
        name, rules, score = columns[rank]
        return entry["sets"][name]["scores"][rules][score] if name in entry["sets"] else float("inf")

    head = ["", *columns, *(["Speed"] if speed else [])]
    rows = [head, ["---"] * len(head)]
    for entry in sorted(entries.values(), key=order):
        cells = [_cell(entry["sets"].get(name), rules, score) for name, rules, score in columns.values()]
        if any(cells):
            title = " ".join(entry["title"].replace("|", "\\|").replace("<", "&lt;").split())
            rows.append([title, *cells, *([_speed(entry["sets"][speed])] if speed else [])])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _cell(figures: Figures | None, rules: str, score: str) -> str:
    if figures is None or score not in (scores := figures["scores"][rules]):
        return ""
    value = f"{scores[score]:.2f}" if score in ("teds", "field_f1") else f"{scores[score]:.1%}"
    later = scores.get("second")
    second = "" if later is None else f" ({later:.2f})" if score == "teds" else f" ({later * 100:.1f})"
    return value + second + "†" * bool(figures["failures"])


def _speed(figures: Figures) -> str:
    return f"{figures['speed'] / pace:.2g}×" if (pace := figures.get("tesseract_speed")) else ""


def _lead(entries: dict[str, LeaderboardEntry]) -> dict[str, float] | None:
    """Return how `crnn` stands to Tesseract on `print-lines`, under each profile."""
    try:
        ours, theirs = (entries[name]["sets"]["print-lines"] for name in ("crnn", "tesseract"))
    except KeyError:
        return None

    def share(rules: str, names: tuple[str, ...]) -> float:
        above, below = (sum(each["scores"][rules][name] for name in names) for each in (ours, theirs))
        return above / below

    standard, letters = (theirs["scores"][rules]["mean"] for rules in ("standard", "letters"))
    return {
        "points": 100 * standard,
        "gap": 100 * (standard - letters),
        "standard": share("standard", _BOOKS),
        "letters": share("letters", _BOOKS),
        "held_out": share("letters", _HELD_OUT),
    }
