"""A bare matrix in the text of any common tool, split into entries. The entries are parsed later, and never run."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from lca_exact import limits
from lca_exact.errors import InputError, LimitError, quoted
from lca_exact.exact.foreign import check_sides, only_modulus, prime_field
from lca_exact.exact.parse import DECIMAL
from lca_exact.reading.displays import constructor
from lca_exact.reading.latex_input import ENVIRONMENT, latex_matrix
from lca_exact.reading.matrix_table import MatrixText

_KNOWN_WORDS = r"(?i)sqrt|pi|nan|inf(?:inity)?|(?<=[0-9.])e(?=[-+0-9])"
_OPENING = re.compile(r"(?<![Ss]qrt)\[|(?<![A-Za-z0-9])\{")
_ASSIGNMENT = re.compile(r"\A\s*+(?:Out\[[0-9]+\]\s*+(?::=?|=)|(?:[^\W\d]\w*+|%[0-9]+)\s*+:?=)")
_WRAPPER = re.compile(
    r"(?:(?:np\.|numpy\.|sympy\.|sp\.)?(?:array|tensor|GF|[Mm]atrix|Mat|ImmutableMatrix)\(\s*(?:[A-Z]{2,5}\s*,)?"
    r"|(?:Bool|Float|U?Int|BigInt|BigFloat|Rational)[0-9]*(?:\{\w+\})?)\s*\Z"
)
_KEYWORDS = re.compile(
    r"\A(?:\s*+,\s*+(?:dtype\s*=\s*[\w.'\"]+|shape=\([0-9, ]+\)|sparse\s*=\s*(?:True|False)"
    r"|order=(?P<prime>[0-9]{1,40})(?:\^(?P<degree>[0-9]{1,2}))?))*+\s*+\)"
)
_RESIDUE = re.compile(r"\bMod\((-?[0-9]+), ?([1-9][0-9]{0,39})\)")
_DATE = re.compile(r"[0-9]{4}([-/])[0-9]{1,2}\1[0-9]{1,2}|[0-9]{1,2}([-/])[0-9]{1,2}\2(?:[0-9]{2}){1,2}")
_COMMA_DECIMAL = re.compile(r"[-+]?[0-9]+(,[0-9]+)?([eE][-+]?[0-9]+)?")
_DELIMITERS = {";": "semicolon-separated", "\t": "tab-separated", ",": "CSV", " ": "spaced text"}
_MATHEMATICA_PRODUCT = re.compile(r"(?<=[0-9.\])i])\s+(?=[SP(])|(?<=[\])i])\s+(?=[0-9])")


def _is_prose(line: str, last: str) -> bool:
    """Whether a line has words, and is no row like the last line with a slip in it. In doubt, it is a row."""
    cells, model = (re.findall(r"[^\s,;\"]+", text) for text in (line, last))
    worded = [bool(re.search(r"[^\W\d_π]", re.sub(_KNOWN_WORDS, "", cell))) for cell in cells]
    numbers = sum(bool(re.fullmatch(rf"[-+]?{DECIMAL}(?:/[0-9]+)?", cell)) for cell in cells)
    if re.match(r"\s*[0-9]+\s*[×x]\s*[0-9]+ [A-Za-z]", line):  # Julia's heading
        return True
    if not any(worded) or re.search(r"\w\(", line):
        return False
    if numbers >= max(len(model), 2):  # a whole row, with a word in it
        return False
    words = {cell for cell, is_word in zip(cells, worded) if is_word and len(cell) > 1 and cell.isalpha()}
    if 2 * len(words) > len(cells):
        return True
    return not (numbers and len(cells) == len(model)) and (worded[0] or 2 * sum(worded) > len(cells))


def split_title(text: str) -> tuple[list[str], str]:
    """Leading lines of words, such as a title or column names, and the rest."""
    lines = text.split("\n")
    titles: list[str] = []
    last = next((line for line in reversed(lines) if line.strip(' \t,;"')), "")
    for number, line in enumerate(lines):
        if line.strip(' \t,;"'):
            is_code = (
                re.search(r"\[|\\|\{\s*+(?:[{\"']|$)", line)
                or line.rstrip().endswith(("=", "("))
                or _ASSIGNMENT.match(line)
            )
            if len(titles) == 5 or not (line.startswith("sep=") or (not is_code and _is_prose(line, last))):
                return titles, "\n" * number + "\n".join(lines[number:])
            titles.append(line.strip())
    return titles, ""


def _split_outside_brackets(text: str, separators: str) -> list[str]:
    parts, depth, start = [], 0, 0
    for match in re.finditer(f"[][(){{}}{separators}]", text):
        if match[0] in "([{":
            depth += 1
        elif match[0] in ")]}":
            depth -= 1
        elif not depth:
            parts.append(text[start : match.start()])
            start = match.end()
    return [*parts, text[start:]]


def _spaced(row: str) -> list[str]:
    """Entries apart by spaces. As in Julia and MATLAB, `1 -2` is two entries and `1 - 2` is one."""
    cells: list[str] = []
    for word in filter(None, _split_outside_brackets(row, r"\s")):
        if cells and (cells[-1][-1] in "+-*/^" or word[0] in "*/^" or word in "+-"):
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells


def _cells(row: str) -> list[str]:
    row = row.strip().removesuffix(",")
    cells = _split_outside_brackets(row.replace("|", "," if "," in row else " "), ",")
    return [cell.strip().strip("'\"") for cell in (cells if len(cells) > 1 else _spaced(cells[0]))]


def _groups(text: str) -> tuple[list[str], str]:
    """The insides of the bracketed groups that the text starts with, and what follows them."""
    groups, depth, start, end = [], 0, 0, 0
    for match in re.finditer(r"[][{}]", text):
        if match[0] in "[{":
            if not depth:
                if text[end : match.start()].strip(", \t\n"):
                    break
                start = match.end()
            depth += 1
        elif not depth:
            break
        elif not (depth := depth - 1):
            if text[start - 1] + match[0] not in ("[]", "{}"):
                raise InputError(f"a {text[start - 1]} is closed by a {match[0]}")
            groups.append(text[start : match.start()])
            end = match.end()
    if depth:
        raise InputError("a bracket is never closed; the file may be cut off")
    return groups, text[end:]


def _scaled(rows: list[list[str]], before: str, after: str) -> list[list[str]]:
    """A factor before the matrix, or a factor or divisor after it, goes into every entry."""
    before, after = before.strip().removesuffix("*").removesuffix(".").strip(), after.strip()
    after = after[1:] if after[:2] in (".*", "./") else after
    if len(before) + len(after) > 1000:
        raise LimitError("there are more than 1,000 characters around the matrix")
    if after and after[0] not in "*/":
        raise InputError(f"{quoted(after)} follows the matrix, and we cannot tell what it does")
    for part in filter(None, (before, after[1:].strip())):
        if len(_split_outside_brackets(re.sub(r"(?<=[0-9.][eE*^/])-", "", part[1:]), "+-")) > 1:
            raise InputError(f"{quoted(part)} stands beside the matrix, but only a factor may")
    before = {"-": "-1", "+": "1"}.get(before, before)
    return [[f"({before or 1})*({cell}){after}" for cell in row] for row in rows] if before or after else rows


def _unwrapped(line: str) -> str:
    """Python's Fraction(1, 2) and np.float64(2.0), and rows of True and False, as plain numbers."""
    if re.fullmatch(r"(?:True|False|[\s,])++", line):
        return line.replace("True", "1").replace("False", "0")
    line = re.sub(r"(?:\b\w+\.)?(?:Fraction|Rational|fmpq)\((-?[0-9]+), ?([0-9]+)\)", r"(\1/\2)", line)
    return re.sub(r"(?:np|numpy)\.(?:float64|u?int[0-9]+)\(([^()]*)\)", r"\1", line)


def _julia_columns(inside: str) -> list[list[str]] | None:
    """The columns of `[[a, b] [c, d]]` or `[a; b;; c; d]`, from what is inside the outer brackets."""
    if ";;;" in inside:
        return None
    inside = re.sub(r"\]\s*+;;\s*+\[", "] [", inside)
    if ";;" in inside and "[" not in inside:
        parts = [part for part in inside.split(";;") if part.strip()]
        columns = [[line for line in _split_outside_brackets(part, ";\n") if line.strip()] for part in parts]
        if all(len(_cells(line)) == 1 for column in columns for line in column):
            return [[_cells(line)[0] for line in column] for column in columns]
    elif re.fullmatch(r"\s*+\[[^][]*+\](?:[ \t]++\[[^][]*+\])++\s*+", inside):
        parts = _groups(inside)[0]
        if all(re.search("[,;]", part) for part in parts):
            return [_cells(_unwrapped(part.replace(";", ","))) for part in parts]
    return None


def _rows_in(groups: list[str], is_mathematica: bool) -> tuple[list[list[str]], str]:
    """The entries inside the outermost brackets, and the name of their syntax."""
    inside, dialect = groups[0], "Mathematica" if is_mathematica else "bracketed rows"
    if len(groups) > 1:
        lines = groups
    elif not is_mathematica and (columns := _julia_columns(inside)):
        if len(set(map(len, columns))) > 1:
            raise InputError("the columns of this Julia matrix have different lengths")
        return [list(row) for row in zip(*columns)], "Julia's bracketed columns"
    elif ";;" in inside:
        raise InputError(";; joins columns in Julia, but what stands around it are no columns; part rows by a single ;")
    elif inside.lstrip()[:1] in ("[", "{"):
        lines, rest = _groups(re.sub(r"\]\s*;", "]", inside))
        if rest.strip(", \t\n"):
            raise InputError(f"{quoted(rest.strip())} stands between the rows; the printout may be abridged")
        if len(lines) > 1 and not re.search(r"[,;\n]", inside.strip()):
            dialect += " as NumPy and fplll print them (Julia's columns would have commas)"
    else:
        lines = [row for row in _split_outside_brackets(inside, ";\n") if row.strip()]
    if is_mathematica:  # a space is a product, and 1.5`20*^-3 is a float
        lines = [_MATHEMATICA_PRODUCT.sub("*", re.sub(r"`[0-9.`]*", "", line).replace("*^", "e")) for line in lines]
    if len(lines) > 2 * limits.MATRIX_SIDE:
        raise LimitError(f"the matrix has more than {limits.MATRIX_SIDE:,} rows")
    return [_cells(_unwrapped(line)) for line in lines], dialect


def _after_call(opening: str, after: str) -> tuple[str, int | None]:
    """What follows the call that wraps a matrix, and the modulus if its keywords are those of a galois array."""
    if opening.count("(") <= opening.count(")") or not (closing := _KEYWORDS.match(after)):
        return after, None
    if closing["prime"]:
        return after[closing.end() :], prime_field(int(closing["prime"]) ** int(closing["degree"] or 1))
    if opening.startswith("GF"):
        raise InputError("GF(…) does not say which field it is; add order=p")
    return after[closing.end() :], None


def _bracketed(text: str, start: int) -> MatrixText:
    """The matrix whose first bracket is at `start`."""
    before, body = _ASSIGNMENT.sub("", text[:start]), text[start:]
    moduli: set[int | None] = {int(modulus) for _, modulus in _RESIDUE.findall(text)}  # gp's Mod(1, 3)
    if moduli:
        before, body = _RESIDUE.sub(r"\1", before), _RESIDUE.sub(r"\1", body)
    call, wrapper = constructor(before), _WRAPPER.search(before[-200:])
    if call:
        check_sides(tuple(call.sizes))
        moduli.add(call.modulus)
    if ";" in text or text.count("[") == 1:  # NumPy's ... abridges, and MATLAB's continues the line
        body = re.sub(r"\.\.\.[ \t]*\n", " ", body)
    groups, after = _groups(body)
    opening = call.text if call else wrapper[0] if wrapper else ""
    after, modulus = _after_call(opening, after.strip().rstrip(";"))
    modulus = only_modulus(moduli | {modulus})
    if call and call.sizes and "[" not in groups[0]:  # a flat list may break its lines anywhere
        groups[0] = groups[0].replace("\n", " ")
    rows, dialect = _rows_in(groups, is_mathematica=body[0] == "{")
    if call:
        rows = call.shaped(rows)
        dialect = "a flat list of rows" if call.sizes else "bracketed rows"
    return MatrixText(_scaled(rows, before.removesuffix(opening), after), dialect, modulus, _has_middle_bar(groups))


def _has_middle_bar(lines: list[str]) -> bool:
    """Whether the first row is written as (X | Z)."""
    halves = re.split(r"[]\n;]", lines[0].lstrip("[ \n"), maxsplit=1)[0].split("|")
    return len(halves) == 2 and len(_cells(halves[0])) == len(_cells(halves[1]))


def _with_decimal_points(rows: list[list[str]], numbers: list[int]) -> list[list[str]]:
    """Decimal commas become points, where they cannot be separators of thousands."""
    cells = [(number, cell) for number, row in zip(numbers, rows) for cell in row]
    for mark in ",.":
        marked = [(number, cell) for number, cell in cells if mark in cell]
        if marked and all(re.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+", cell) for _, cell in marked):
            raise InputError(
                f"line {marked[0][0]}: {quoted(marked[0][1])} could be a decimal or a number in the thousands; "
                "write it without a separator, or with another number of decimals"
            )
    return [[cell.replace(",", ".") for cell in row] for row in rows]


def _check_spreadsheet_cells(row: list[str], number: int) -> None:
    """Refuse the cells that would be valid arithmetic, but by which a spreadsheet means something else."""
    for cell in (cell for cell in row if len(cell) > 2):
        if re.fullmatch(r"\( *[0-9.,]+ *\)", cell):
            raise InputError(
                f"line {number}: a spreadsheet means a negative number by {quoted(cell)}; "
                "write it with a minus sign, or without the brackets"
            )
        if _DATE.fullmatch(cell):
            raise InputError(
                f"line {number}: {quoted(cell)} is a date, which a spreadsheet may have made of a fraction; "
                "format the cells as text"
            )


def _may_list_entries(rows: list[list[str]]) -> bool:
    """Whether the first row could count the rows, columns and entries of a matrix, and the others list those."""
    if len(rows) < 3 or len(rows[0]) != 3 or rows[0][2] != str(len(rows) - 1):
        return False
    if not all(re.fullmatch("[0-9]{1,9}", cell) for row in rows for cell in row[:2]):
        return False
    (height, width), *places = ((int(row[0]), int(row[1])) for row in rows)
    return len(set(places)) == len(places) and all(i <= height and j <= width for i, j in places)


def _doubts_about(rows: list[list[str]], numbers: list[int]) -> Iterator[str]:
    """Signs that some of these lines, with these line numbers, are no rows of the matrix."""
    height, width = len(rows), len(rows[0])
    taken = "the first line was taken as a row, though it could"
    if _may_list_entries(rows):
        yield f"{taken} give sizes for index triples; if it does, add the Matrix Market banner"
    elif height > 2 and rows[0] == [str(height - 1), str(width)]:
        yield f"{taken} give the sizes; if it does, remove it"
    elif rows[0] == [str(j) for j in range(width)] and (width > 2 or height == 3):
        yield f"{taken} number the columns, as pandas does; if it does, remove it"
    gaps = [later - earlier for earlier, later in pairwise(numbers)]
    if 1 in gaps and max(gaps) > 1:  # some programs leave a line after every row
        yield "the rows before and after a gap were taken as one matrix"


def _spaced_rows(lines: list[str]) -> list[list[str]]:
    rows = (_spaced(line.strip().rstrip(";")) for line in lines)
    return [["0" if cell == "⋅" else cell.strip("'\"") for cell in row] for row in rows]  # Julia prints 0 so


def _separated_rows(lines: list[str], delimiter: str) -> tuple[list[list[str]], str]:
    """The cells of a spreadsheet's lines, and a remark if it had empty columns around them."""
    reader = csv.reader((line.rstrip().rstrip(";") for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [[cell.strip().strip("'") for cell in row] for row in reader]
    except csv.Error as error:
        raise InputError(f"the table cannot be read: {error}") from None
    filled = sorted({j for row in rows for j, cell in enumerate(row) if cell})
    if filled and (filled[0] or max(map(len, rows)) > filled[-1] + 1):
        return [row[filled[0] : filled[-1] + 1] for row in rows], " without its empty outer columns"
    return rows, ""


def _delimited(text: str) -> MatrixText:
    """A row on each line, with no brackets."""
    is_split = "|" in text and _has_middle_bar([text])
    text = text.replace("|", "," if "," in text else " ")
    kept = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;"')}
    numbers, lines = list(kept), list(kept.values())
    if len(lines) > limits.MATRIX_SIDE:
        raise LimitError(f"the matrix has more than {limits.MATRIX_SIDE:,} rows")
    comma_decimals = all(
        len(words) > 1 and all(map(_COMMA_DECIMAL.fullmatch, words)) for words in map(str.split, lines)
    )
    has = {mark: any(mark in line.strip().rstrip(";") for line in lines) for mark in ";\t,"}
    has["\t"] &= not has[","] or comma_decimals or '"' in text
    if has[";"] and len(lines) == 1:
        raise InputError("one line with semicolons could be one row or several; put it in [ ], or each row on a line")
    delimiter = next((mark for mark in has if has[mark]), " ")
    has_empty_cell = re.search(r"\S\t\t+\S", text)
    if delimiter == " " or (delimiter != ";" and comma_decimals and not has_empty_cell):
        rows, remark = _spaced_rows(lines), ""
    else:
        rows, remark = _separated_rows(lines, delimiter)
    if delimiter == ";" or (has[","] and (delimiter == "\t" or comma_decimals)):
        rows = _with_decimal_points(rows, numbers)
    for number, row in zip(numbers, rows):
        _check_spreadsheet_cells(row, number)
        if len(row) != len(rows[0]):
            raise InputError(f"line {number} has {len(row)} entries, but line {numbers[0]} has {len(rows[0])}")
    doubts = tuple(_doubts_about(rows, numbers)) if rows else ()
    return MatrixText(rows, _DELIMITERS[delimiter] + remark, None, is_split, doubts=doubts)


def without_labels(table: MatrixText, titles: list[str]) -> MatrixText:
    """R and pandas number the rows in a first column, under a header whose corner is empty or missing."""
    rows = table.rows
    header: Sequence[str | int] = re.split(r" *[,;\t] *| +", titles[-1]) if titles else []
    if not titles and len(rows) > 1 and rows[0][:1] == [""]:
        header, rows = rows[0], rows[1:]
    has_corner = header[:1] in ([""], ['""'])
    names = header[1:] if has_corner else header
    is_header = has_corner or (len(names) > 1 and all(re.fullmatch(r'"[^"]*"|V[0-9]+', str(name)) for name in names))
    labels = [str(row[0]) if row else "" for row in rows]
    if not names or not is_header or {len(row) for row in rows} != {len(names) + 1}:
        return table
    if labels not in ([str(n + first) for n in range(len(rows))] for first in (0, 1)):
        raise InputError("the first column has no name, so it may hold row labels; remove it, or name it")
    return MatrixText([row[1:] for row in rows], f"{table.dialect} without its row labels")


def parse_matrix(text: str) -> MatrixText:
    """The entries of a matrix, from text that has no comments or title left in it."""
    if not text.strip():
        raise InputError("there is no matrix here: no line has numbers in it")
    if ENVIRONMENT.search(text):
        before, rows, after = latex_matrix(text)
        return MatrixText(_scaled(rows, before, after), "LaTeX")
    opening = _OPENING.search(_ASSIGNMENT.sub(lambda match: " " * len(match[0]), text))
    return _bracketed(text, opening.start()) if opening else _delimited(text)
