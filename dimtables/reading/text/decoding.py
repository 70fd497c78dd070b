"""Bytes become text, by what the file marks or else by the likeliest encoding."""

import codecs

from dimtables.errors import InputError
from dimtables.findings import Finding, info

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# So many first bytes show whether a file is mostly UTF-8, and whether it is UTF-16.
_PROBED_FOR_UTF8 = 1 << 20
_PROBED_FOR_UTF16 = 4096
# It is mostly UTF-8 if fewer than one in so many characters beyond ASCII are broken.
_CHARACTERS_PER_FAULT = 3
# In UTF-16, one byte of each pair is 0 so many times as often as the other, or more.
_ZEROS_RATIO = 10


def decode(content: bytes, encoding: str | None, findings: list[Finding]) -> str:
    """Return the text, with each line ending in a plain newline."""
    encoding = encoding or _evident_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"encoding must name a text encoding, not {encoding!r}.") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"The file is not valid {encoding}: {error}; check encoding."
            ) from None
        text = _decode_leniently(content, findings)
    text = text.rstrip("\0")
    if "\0" in text:
        raise InputError("The file is neither text nor in a format that dimtables reads.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff")


def _decode_leniently(content: bytes, findings: list[Finding]) -> str:
    """Decode what is not valid UTF-8. A stray byte does not make the rest another encoding."""
    sample = content[:_PROBED_FOR_UTF8].decode(errors="replace")
    beyond_ascii = len(sample) - len(sample.encode("ascii", "ignore"))
    is_mostly_utf8 = beyond_ascii > _CHARACTERS_PER_FAULT * sample.count("\ufffd")
    shown = "that" if is_mostly_utf8 else "cp1252"
    text = (
        f"The file is not valid UTF-8, and was read as {shown}. "
        "If names look wrong, pass encoding (--encoding)."
    )
    findings.append(info("guessed_encoding", text))
    return content.decode("utf-8" if is_mostly_utf8 else "cp1252", errors="replace")


def _evident_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark or a pattern of zeros shows."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits in UTF-16 without a mark have a zero in every other byte.
    even = content[:_PROBED_FOR_UTF16:2]
    odd = content[1:_PROBED_FOR_UTF16:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 > _ZEROS_RATIO * others.count(0):
            return encoding
    return None
