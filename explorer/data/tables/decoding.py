"""From the bytes of a text file to UTF-8."""

import codecs
import re

from explorer.data.errors import Caution, ReadError, quoted
from explorer.data.tables.options import ENCODINGS
from explorer.errors import Answer, Message, Setting

# UTF-32 comes first because its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    rb"%PDF-": "a PDF",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "a compressed archive",
    rb"PAR1\x15": "a Parquet file",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"(?i)\s*<(!doctype|\?xml|html|table)": "HTML or XML",
}
_COMMON_PAGES = {
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "gb18030": "Chinese",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xc2[\xa0-\xbf]|\xe2[\x80-\x82][\x80-\xbf]")
# Western text has its accents one or two at a time, and no use for these signs.
_NOT_WESTERN = re.compile(rb"[\xc0-\xff]{3}|[\x81-\x83\x86-\x89\x8d\x8f\x90\x98\x9d\xa8\xaf\xb8]")


def to_utf8(data: bytes, given: str | None) -> tuple[bytes, str, list[str]]:
    """Return the text as UTF-8 with no byte-order mark, the encoding that it had, and notes."""
    marked, notes = _marked_encoding(data), list[str]()
    encoding = given or marked or "utf-8"
    family = _family(encoding)
    if marked and _family(marked) != family:
        problem = f"The file is in {marked.upper()}, not {encoding.upper()}; use "
        raise ReadError(Message(problem, _offer(marked), "."), "encoding")
    if family in ("utf-16", "utf-32") and not marked and b"\0" not in data and _is_utf8(data):
        problem = f"The file is in UTF-8, not {encoding.upper()}; use "
        raise ReadError(Message(problem, _offer("utf-8"), "."), "encoding")
    if family != "utf-8":
        notes.append(f"The text was decoded as {encoding.upper()}.")
        if not marked and not data.isascii() and _is_utf8(data):
            doubt = " It looks like UTF-8; if its letters are garbled, use "
            notes = [Caution(*notes, doubt, _offer("utf-8"), ".")]
        data = _recode(data, encoding)
    else:
        _refuse_other_formats(data[:4096])
        if not _is_utf8(data):
            if given or marked:
                _recode(data, "utf-8")  # this names the line that is not UTF-8
            (data, notes), encoding = _from_code_page(data), "cp1252"
    data = data.removeprefix(codecs.BOM_UTF8)
    # Fixed-width exports pad with NUL, at which pandas would cut a cell short.
    return (data.replace(b"\0", b" ") if b"\0" in data else data), encoding, notes


def _family(encoding: str) -> str:
    """Its usual name, without a byte order: "UTF16-LE" is "utf-16"."""
    try:
        b"a".decode(encoding, "ignore")  # refuses a codec that is not for text
        return re.sub("-(sig|le|be)$", "", codecs.lookup(encoding).name)
    except (LookupError, ValueError):  # an unknown name, or one with a NUL in it
        advice = " is not a text encoding; use a name such as 'cp1252'."
        raise ReadError(Message(Setting("encoding", repr(encoding)), advice), "encoding") from None


def _offer(encoding: str) -> Answer:
    label = next((k for k, v in ENCODINGS.items() if v == encoding), encoding.upper())
    return Answer(f"Read as {label}", {"encoding": encoding})


def _code_pages(data: bytes) -> Message:
    """The remedy for text that is not UTF-8: the commonest code pages in which it is valid."""
    head = data[:1_000_000].rpartition(b"\n")[0] or data
    parts: list[object] = ["save it as UTF-8, or name its code page with ", Setting("encoding", "")]
    for page, region in _COMMON_PAGES.items():
        if "\ufffd" not in head.decode(page, "replace"):
            parts += [", such as " if len(parts) == 2 else " or ", _offer(page), f" ({region})"]
    return Message(*parts, ".")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, encoding in [(odd, even, "utf-16-le"), (even, odd, "utf-16-be")]:
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _refuse_other_formats(head: bytes) -> None:
    kinds = [kind for start, kind in _OTHER_FORMATS.items() if re.match(start, head)]
    unpadded = head.replace(b"\0", b"")
    if not kinds and (len(_CONTROL.findall(unpadded)) > len(head) / 100 or head.startswith(b"\0")):
        kinds = ["binary data"]
    if kinds:
        raise ReadError(f"The file looks like {kinds[0]}; save the table as CSV or plain XLSX.")


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _from_code_page(data: bytes) -> tuple[bytes, list[str]]:
    if odd := _NOT_WESTERN.search(data):
        line = _line(data, odd.start())
        problem = f"The file is not UTF-8, and its code page cannot be told from line {line}; "
        raise ReadError(Message(problem, _code_pages(data)), "encoding")
    if _UTF8_LETTER.search(data):
        _recode(data, "utf-8")  # two encodings in one file: this names the line that is not UTF-8
    text = data.decode("cp1252")
    first = next(re.finditer(r"[^\0-\x7f]\w{0,20}", text))
    start = re.split(r"\W", text[max(first.start() - 20, 0) : first.start()])[-1]
    note = Caution(
        f"The file is not UTF-8 and was decoded as Windows-1252, giving {quoted(start + first[0])}"
        "; if that is wrong, name its code page with ",
        Setting("encoding", ""),
        ", such as ",
        _offer("cp1250"),
        " (Central European).",
    )
    return text.encode(), [note]


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        line = _line(data, getattr(error, "start", 0))
        problem = f"Line {line} is not valid {encoding.upper()}; "
        raise ReadError(Message(problem, _code_pages(data)), "encoding") from None


def _line(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1
