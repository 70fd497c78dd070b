"""The rules, bars and brackets with which programs draw a table, taken off its text."""

import re

from dimtables.errors import InputError

# The markup is told from so many first characters, and a shortened printout also from the last.
_START = 4000
_END = 600
_BARS = str.maketrans("│┆┃║", "||||")
_BRACES = str.maketrans("{}", "[]", "`")
_RULE = re.compile(r"^[ \t|+:]*(?:[-=_]{3}|[─━═╌]{3}|[┌└├╞╭╰])[-=_ \t|+:─-╿]*$", re.MULTILINE)
_LITERAL = re.compile(
    r"\s*(?:(?:np\.)?(?:array|matrix|tensor)\()?(\[\[[-+\d\s.].*\]\s*\]).*", re.DOTALL
)
_SHORTENED = re.compile(
    r"\s(?:\.\.\.|…|⋯),?\s.*\n.*\s(?:\.\.\.|…|⋯),?\s+-?[\d.]|^[ .]*\.\.\. +\.\.\.|^ *\.\.\.,?\n *\["
    r"|reached (?:getOption|'max')|^# .{0,2}\d[\d,]* more (?:rows|variables)|┆ … +[┆│]",
    re.MULTILINE,
)
# What a console shows around a table: the command, and a tibble's row of types.
_CONSOLE = re.compile(
    r"^(?:(?:In \[\d+\]:|>{3}|julia>|> [a-z][\w.]*\().*|Out\[\d+\]: ?|(?: +<[a-z]{3,4}>){2,} *$)",
    re.MULTILINE,
)
_TEX = (
    (r"(?m)(?<!\\)%.*|\\(?:begin|end|caption|label|cline|cmidrule)\b.*", ""),
    (r"\\multicolumn\{1\}\{[^}]*\}", ""),
    (r"\\\\(?:\[[^\]]*\])?|\\[a-zA-Z]+|[${}^\\]", ""),
    (r" *& *", "\t"),
)


def without_markup(text: str) -> str:
    """Return the bare table, whose lines keep their numbers. The markup is told from its start."""
    start = text[:_START]
    if _SHORTENED.search(start) or _SHORTENED.search(text[-_END:]):
        raise InputError(
            "This printout leaves out some rows or columns, as its dots or its last line show. "
            "Save the whole table as CSV instead."
        )
    if start.lstrip("\n").startswith(("## ", "#> ")) and not re.search(r"\n[^#\n]", start):
        return without_markup(re.sub(r"(?m)^#[#>] ?", "", text))  # R's output in a document.
    if _CONSOLE.search(start):
        text = _CONSOLE.sub("", text)
        start = text[:_START]
    text = _with_plain_numbers(text, start)
    if re.match(r"\s*\{\{[-\d.]", start):  # Mathematica's lists
        text = text.translate(_BRACES).replace("*^", "e")
        start = text[:_START]
    if "]" in start and (literal := _LITERAL.fullmatch(text)):
        return _from_nested_lists(literal[1])
    if re.search(r"&.*\\\\", start):
        return _from_tex(text)
    if re.search(r" − \d?[.,]\d", start) and "\t" not in start:  # A PDF sets the minus apart.
        text = re.sub(r"(?<= )− (?=\d?[.,]\d)", "−", text)
    if " \\\n" in start:  # So pandas ends the header of a block that goes on.
        text = text.replace(" \\\n", "\n")
    return _without_frame(text, start)


def _with_plain_numbers(text: str, start: str) -> str:
    """Undo what Stata's esttab and MATLAB do to each number."""
    if start.startswith('="'):  # So esttab keeps a spreadsheet from reading its cells.
        text = re.sub(r'(?<![^,;\t\n])="', '"', text)
    if factor := re.search(r"(?m)^ *1\.0(e[-+]\d+) \* *$", start):  # MATLAB's common factor
        rest = re.sub(r"\d\.\d{4,}\b", rf"\g<0>{factor[1]}", text[factor.end() :])
        text = text[: factor.start()] + rest
    return text


def _from_nested_lists(literal: str) -> str:
    rows = re.split(r"\]\s*,?\s*\[", literal.strip("[] \n"))
    return "\n".join(" ".join(row.replace(",", " ").split()) for row in rows)


def _from_tex(text: str) -> str:
    for pattern, replacement in _TEX:
        text = re.sub(pattern, replacement, text)
    return text


def _without_frame(text: str, start: str) -> str:
    """Take off the rules and the outer bars. Bars between the cells stay as their separator."""
    rules = _RULE.findall(start)
    if not rules:
        return text
    text = _RULE.sub("", text).translate(_BARS)
    if all(re.fullmatch(r" *-+\+-+ *", rule) for rule in rules):  # Stata's one bar ends the names.
        return text.replace("|", " ")
    if re.search(r"(?m)^ *1\. \| ", start):  # Stata's list numbers its rows outside the frame.
        return re.sub(r"(?m)^ *\d+\. \||\|", "", text)
    if "|" not in text[:_START]:
        return text
    text = re.sub(r"(?m)^(?:\| +(?:[fiu]\d\d?|str|bool|date) +)+\|$", "", text, count=1)  # polars
    text = re.sub(r"(?m)^ *\||\| *$|\\(?=[*_])", "", text)
    return re.sub(r"(?<![^\s|])\*\*([^*|\n]+)\*\*", r"\1", text)  # Markdown's bold type.
