"""Names in an LP file: those that hold a sign, those that are more likely a slip, and those of rows.

While the file is read, each sign in a name such as `make[Port-Elm,jug]` is masked by a character that no text holds.
Every place stays where it was.

`semi-finished` is one name if Gurobi wrote the file, and otherwise a difference. A warning tells where that is in
doubt.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from firmsim.formats.models.phrases import MASK, a_fraction, not_a_number, quoted, unmasked
from firmsim.formats.problems import Problems

NUMBER = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+"
NAME = r"[^-+*^<>=:\s\x00\[\].,/0-9][^-+*^<>=:\s\x00]*+"
FRACTION = r"[-+]?[0-9.]++ ?/ ?[0-9.]++"
VALUE = rf"(?:[-+]\s*+)?(?:{NUMBER}|(?i:inf(?:inity)?+)(?![^\s<>=]))"
SENSE = r"(<=?+|>=?+|=[<>=]?+)"
SOFT_BREAK = "\udbff"  # a line break that the file does not have, and that is not counted; no text holds it
RENAME = "Rename it in the model, or write the model as MPS, which takes any name."

_SIGN_IN_BRACKETS = (
    re.compile(r"\[[^-+*^<>=:\s\]]*+[-+*^<>=: ]"),
    re.compile(r"\([^-+*^<>=:\s)]*+[-+*^<>=:]"),
)
_INDEXED = re.compile(
    r"(?<![\w.])([\d.]*+[^\W\d][\w.]*+)"
    r"((?:\[[^\[\]\n]*+\]|\[(?:[^\[\]\s]|\[[^\[\]\s]*+\])*+\]|\((?:[^()\s]|\([^()\s]*+\))*+\))++)"
)
_SIGNS = {ord(sign): MASK + ord(sign) for sign in "-+*^<>=: "}
_STARTS = {ord(start): MASK + ord(start) for start in "0123456789.,/*<>="}
_PLAIN = re.compile(rf"{NAME}|{NUMBER}|[-+\[\]^].*|[\W\d]*")
_ODD_NAME = re.compile(r"(?im)^(?:nan|inf|infinity|[$€£].*|.*[();/].*|.*,)$")
_GUROBI = re.compile(r"(?m)^\\ LP format - for model browsing")
_PULP = re.compile(r"\s*\\\* \S+ \*\\\n")


def writer(text: str) -> str:
    """The program that the first comments point to, if it writes names that the format does not allow."""
    return "Gurobi" if _GUROBI.search(text, 0, 2000) else "PuLP" if _PULP.match(text) else ""


def with_backslashes_masked(text: str, written_by: str) -> str:
    """Within a word that Gurobi wrote, a backslash starts no comment."""
    return re.sub(r"\\(?<=\S\\)", chr(MASK + ord("\\")), text) if written_by == "Gurobi" else text


def masked(text: str, written_by: str) -> tuple[str, list[tuple[int, str]]]:
    """The text with the signs in its names masked, and the place of each doubt about a name."""
    if any(pattern.search(text) for pattern in _SIGN_IN_BRACKETS):
        text = _INDEXED.sub(lambda name: name[1] + name[2].translate(_SIGNS), text)
    if written_by == "Gurobi":
        return _whole_words(text)
    doubts = list(_hyphens(text))
    if written_by == "PuLP" and (word := re.search(rf"\s(?={NUMBER}[^\W\d])(\S*[^\s:])\s", text)):
        remark = f"{quoted(word[1])} is read as a number times an activity. If it is a name, that is wrong. {RENAME}"
        doubts.append((word.start(1), remark))
    return text, doubts


def _whole_words(text: str) -> tuple[str, list[tuple[int, str]]]:
    """Gurobi parts words by spaces alone, so `semi-finished` and `2nd` are names. `x<=4` was typed in later."""
    words = set(text.replace(":", " ").split())
    odd = {
        word
        for word in words
        if not _PLAIN.fullmatch(word)
        and word.lower() != "semi-continuous"
        and not (re.search("[<>=]", word) and words.issuperset(re.findall(NAME, word)))
    }
    if not odd:
        return text, []

    def mask(word: re.Match[str]) -> str:
        if word[0] not in odd:
            return word[0]
        return word[0][0].translate(_STARTS) + word[0][1:].translate(_SIGNS)

    first = next((word for word in re.finditer(r"(?<!\S)[^\s:]++(?!:)", text) if word[0] in odd), None)
    doubts = (
        [(first.start(), f"{quoted(first[0])} is read as one name, since Gurobi wrote this file.")] if first else []
    )
    return re.sub(r"[^\s:]+", mask, text), doubts


def _hyphens(text: str) -> Iterator[tuple[int, str]]:
    """`semi-finished` is a difference. That is suspect if it comes again, and `finished` never stands without it."""
    if not re.search(r"-(?<=\w-)[^\W\d]", text):
        return
    names = Counter(re.findall(NAME, text))
    words = list(re.finditer(rf"(?<!\S){NAME}-({NAME})(?!:)", text))
    counts = Counter(word[0] for word in words)
    for word in words:
        if 1 < counts[word[0]] == names[word[1]]:
            yield word.start(), f"{quoted(word[0])} is read as one activity minus another. If it is a name: {RENAME}"
            return


def row_names(labels: list[str | None], problems: Problems, line_of_row: Callable[[int], int]) -> list[str]:
    """A row with no name is called c and its number, as in CPLEX. A name that comes again gets a number."""
    if not "".join(filter(None, labels)).isascii():
        labels = [label and unmasked(label) for label in labels]
    taken, rows, repeats = set(labels), dict[str, int](), dict[str, int]()
    if len(taken) == len(labels) and None not in taken:
        return list(filter(None, labels))
    for row, label in enumerate(labels, 1):
        name = label or f"c{row}"
        if label in rows:
            repeats[name] = repeats.get(name, 1) + 1
            name = f"{name}_{repeats[name]}"
        while name != label and name in taken:
            name += "_"
        if label and label in rows:
            remark = f"line {line_of_row(rows[label])} has a row {quoted(label)} too. This one is {quoted(name)}."
            problems.doubt(remark, line_of_row(row))
        taken.add(name)
        rows[name] = row
    return list(rows)


def check_letter_case(names: list[str], problems: Problems) -> None:
    """A model with no names for its rows may have been typed for LINDO, to which `x` and `X` are the same."""
    spellings: dict[str, str] = {}
    for name in names:
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            problems.doubt(
                f"{quoted(first)} and {quoted(name)} are read as two activities. Spell them alike if they are one."
            )


def check_slips(names: list[str], text: str, problems: Problems, line_at: Callable[[int], int]) -> None:
    """The format allows names that are more likely a slip."""
    lines, slash_noted = "\n".join(["", *names, ""]), False
    if not any(map(lines.lower().__contains__, ("\nnan", "\ninf", *"$€£();/", ",\n"))):  # far quicker than the pattern
        return
    for name in _ODD_NAME.findall(lines):
        report = problems.add
        outside = name.partition("[")[0] if name.endswith("]") else name  # an index may hold anything
        if fraction := re.match(rf"\({FRACTION}\)", name):
            problem = a_fraction(fraction[0])
        elif outside.count("(") != outside.count(")") or (name[0] == "(" and "," not in name):
            problem = f"{quoted(name)} has a bracket, and LP files do not multiply out. Write each term on its own."
        elif re.fullmatch(r"(?i)nan|inf|infinity|[$€£][0-9.,]+\w*", name):
            problem = not_a_number(name)
        elif name.endswith(";"):
            problem = f"{quoted(name)} ends in a semicolon. Take it out: LP files have none at the end of a line."
        elif name.endswith(","):
            report, problem = problems.doubt, f"the comma is read as part of the name {quoted(name)}."
        elif re.fullmatch(r".*/[0-9.]+", name) and not slash_noted:
            slash_noted = True
            report, problem = problems.doubt, f"{quoted(name)} is read as a name, since LP files do not divide."
        else:
            continue
        found = re.search(rf"{re.escape(name)}(?![^-+*<>=\s])", text)
        report(problem, line_at(found.start()) if found else 0)
