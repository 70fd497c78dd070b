"""Stata's markup language, in which it writes its logs, becomes the text that it shows."""

import re

# A directive with none inside it: its name, its arguments, and the text after a colon.
_DIRECTIVE = re.compile(r"\{([^\s{}:]*) *([^{}:]*)(?::([^{}]*))?\}")
_DEEPEST = 6
_RULE = "-" * 10


def without_smcl(text: str) -> str:
    """Return the text with the same lines. Columns stay apart, but are no longer aligned."""
    lines = []
    for line in text.split("\n"):
        for _ in range(_DEEPEST):
            line, count = _DIRECTIVE.subn(_shown, line)
            if not count:
                break
        lines.append(line)
    return "\n".join(lines)


def _shown(directive: re.Match[str]) -> str:
    name, argument, inner = directive.groups()
    if inner is not None:
        return f" {inner}" if name.endswith("align") else inner
    if name == "c":
        return "|" if argument.strip() == "|" else "+"
    if name in ("hline", ".-"):
        return _RULE
    if name == "col":
        return "  "
    return " " if name == "space" and argument != "0" else ""
