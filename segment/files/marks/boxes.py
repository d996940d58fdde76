"""Read a table of boxes, as a spreadsheet saves it."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ...image.marks.marks import are_fractions
from ..disk import PathLike
from ..text import UNREADABLE, LineError, NumberedLines, open_lines, quoted

_MOST_BYTES = 2**27
_DELIMITERS = ",;\t|"
_LINES_BEFORE_HEADER = 20
_HEADINGS = {
    "name": ("name", "file", "filename", "image", "imagename", "picture", "photo", "path"),
    "left": ("left", "xmin", "x1"),
    "top": ("top", "ymin", "y1"),
    "right": ("right", "xmax", "x2"),
    "bottom": ("bottom", "ymax", "y2"),
}
_SIDES = tuple(_HEADINGS)[1:]
_OPTIONAL_HEADINGS = {
    "class": ("class", "classname", "category", "label", "classid", "categoryid"),
    "score": ("score", "confidence", "conf"),
}
_SCORE = re.compile(r"[+-]?([0-9]{1,9}\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
_NUMBER = re.compile(r"[+-]?[0-9]{1,9}([.,][0-9]+)?([eE][+-]?0?[0-9])?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")

Box = tuple[int, int, int, int]
_Row = tuple[int, str, dict[str, str]]
"""Its line, its picture's name, and its cells by their headings."""


class BoxRow(NamedTuple):
    name: str
    category: str
    box: Box
    score: float | None


def read_boxes(path: PathLike) -> dict[str, Box]:
    """Read a CSV file with the columns name, left, top, right and bottom, in any order.

    Returns each name's (left, top, right, bottom), in pixels. Other columns are ignored, fractions are
    rounded, and a row with a name but no numbers is left out.

    Raises:
        ValueError: with the line number, for a missing heading, a bad number or two boxes for one name.
    """
    boxes: dict[str, Box] = {}
    with open_lines(path, most_bytes=_MOST_BYTES) as lines:
        rows = list(_rows(iter(lines)))
        points = _decimal_points(rows)
        for line, name, cells in rows:
            box = _box(cells, line, points)
            if boxes.setdefault(_checked_name(name, line), box) != box:
                raise LineError(line, f"{quoted(name)} already has another box; give one for each picture")
    return boxes


def read_box_table(path: PathLike) -> tuple[list[BoxRow], list[tuple[str, str]]]:
    """The sound rows, of which a picture may have several; and each other row's picture and fault."""
    table, faults = [], []
    with open_lines(path, most_bytes=_MOST_BYTES) as lines:
        rows = list(_rows(iter(lines)))
    points = _decimal_points(rows)
    for line, name, cells in rows:
        try:
            box = _box(cells, line, points)
            category = _checked_text(cells.get("class", ""), line)
            score = _score(cells.get("score", ""), line)
            table.append(BoxRow(_checked_name(name, line), " ".join(category.split()), box, score))
        except LineError as error:
            faults.append((name, f"{path}, {error}"))
    return table, faults


def _checked_name(name: str, line: int) -> str:
    if not name:
        raise LineError(line, "this box has no name; give the picture's file name")
    return _checked_text(name, line)


def _checked_text(text: str, line: int) -> str:
    if UNREADABLE in text:
        raise LineError(line, f"{quoted(text)} is in an unknown encoding; save the table as CSV UTF-8")
    return unicodedata.normalize("NFC", text)


def _score(cell: str, line: int) -> float | None:
    if not cell:
        return None
    text = _plain(cell).removesuffix("%").strip().replace(",", ".")
    if not _SCORE.fullmatch(text):
        raise LineError(line, f"the score is {quoted(cell)}; give a number, such as 0.9")
    return float(text) / 100 if cell.endswith("%") else float(text)


def _rows(lines: NumberedLines) -> Iterator[_Row]:
    header_line, delimiter, header = _find_header(lines)
    columns = _columns(header, header_line)
    reader = csv.reader((text for _, text in lines), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            line = header_line + reader.line_num
            if any(cell.strip() for cell in row[len(header) :]):
                raise LineError(
                    line, f"{len(row)} cells under {len(header)} headings; quote any '{delimiter}'"
                )
            cells = {key: _unwrapped(row[at]) if at < len(row) else "" for key, at in columns.items()}
            if any(cells[side] for side in _SIDES) and row != header:
                yield line, unicodedata.normalize("NFC", cells["name"]), cells
    except csv.Error as error:
        raise LineError(header_line + reader.line_num, f"{error}; check the quotation marks") from error


def _find_header(lines: NumberedLines) -> tuple[int, str, list[str]]:
    """Skip any title, and take the delimiter that splits a line into the headings."""
    for line, text in lines:
        for delimiter in _DELIMITERS:
            row = next(csv.reader([text[:10_000]], delimiter=delimiter, skipinitialspace=True), [])
            if sum(_heading(cell) in _SIDES for cell in row) >= 2:
                return line, delimiter, row
        if line > _LINES_BEFORE_HEADER:
            break
    raise LineError(1, "no headings were found; start the table with the row name,left,top,right,bottom")


def _columns(header: list[str], line: int) -> dict[str, int]:
    headings = [_heading(cell) for cell in header]
    for key in _HEADINGS:
        if headings.count(key) != 1:
            raise LineError(
                line, f"{headings.count(key)} columns give the {key}; give one each of {', '.join(_HEADINGS)}"
            )
    columns = {key: headings.index(key) for key in _HEADINGS}
    words = [_word(cell) for cell in header]
    for key, spellings in _OPTIONAL_HEADINGS.items():
        if present := [word for word in words if word in spellings]:
            names_first = sorted(present, key=lambda word: word.endswith("id"))
            columns[key] = words.index(names_first[0])
    return columns


def _word(cell: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", cell.casefold())


def _heading(cell: str) -> str | None:
    word = _word(cell)
    return next((key for key, spellings in _HEADINGS.items() if word in spellings), None)


def _unwrapped(cell: str) -> str:
    """A cell without padding, or the ="007" with which spreadsheets keep a number as text."""
    cell = cell.strip().rstrip("\0")
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _decimal_points(rows: list[_Row]) -> set[str]:
    """Which of "." and "," some number uses in a way that cannot part thousands."""
    texts = (_plain(cells[side]) for _, _, cells in rows for side in _SIDES)
    numbers = (text for text in texts if _NUMBER.fullmatch(text) and not _THOUSANDS.fullmatch(text))
    return {sign for text in numbers for sign in ".," if sign in text}


def _plain(cell: str) -> str:
    return cell.removeprefix("'").replace("\N{MINUS SIGN}", "-")


def _box(cells: dict[str, str], line: int, points: set[str]) -> Box:
    sides = [_pixels(cells[side], side, line, points) for side in _SIDES]
    if are_fractions(sides):
        raise LineError(line, f"the box is {sides}; give pixels, not fractions of the picture")
    left, top, right, bottom = map(round, sides)
    return left, top, right, bottom


def _pixels(cell: str, side: str, line: int, points: set[str]) -> float:
    text = _plain(cell)
    if _THOUSANDS.fullmatch(text) and text[-4] not in points:
        raise LineError(
            line,
            f"{side} is {quoted(cell)}, which may be thousands or a fraction; write a plain whole number",
        )
    if not _NUMBER.fullmatch(text):
        raise LineError(line, f"{side} is {quoted(cell)}; give a number of pixels, such as 120")
    return float(text.replace(",", "."))
