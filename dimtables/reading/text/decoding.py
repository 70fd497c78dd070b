"""Bytes become text, by what the file marks or else by the likeliest encoding."""

import codecs

from dimtables.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return the text, with each line ending in a plain newline."""
    encoding = encoding or _marked(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"encoding must name a text encoding, not {encoding!r}.") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"The file is not valid {encoding}: {error}; check encoding."
            ) from None
        # A stray byte does not make the rest of a UTF-8 file another encoding.
        sample = content[: 1 << 20].decode(errors="replace")
        broken = sample.count("\ufffd")
        mostly_utf8 = len(sample) - len(sample.encode("ascii", "ignore")) > 3 * broken
        text = content.decode("utf-8" if mostly_utf8 else "cp1252", errors="replace")
        notes.append(
            f"The file is not valid UTF-8, and was read as {'that' if mostly_utf8 else 'cp1252'}. "
            "If names look wrong, pass encoding (--encoding)."
        )
    if "\0" in text and "\0" in (text := text.rstrip("\0")):
        raise InputError("The file is neither text nor in a format that dimtables reads.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff")


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits in UTF-16 without a mark have a zero in every other byte.
    even, odd = content[:4096:2], content[1:4096:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 > 10 * others.count(0):
            return encoding
    return None
