"""From bytes to lines of text, whatever the encoding and the line ends."""

import codecs
import re
import unicodedata

from yorklab.tables.source import MAX_LINES

_OTHER_FORMATS = {
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf": "a compressed file: unpack it first",
    rb"%PDF-": "a PDF: copy the table into a spreadsheet first",
    rb"\x89HDF|CDF[\x01\x02\x05]": "an HDF5 or netCDF file: export the table as CSV",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture, not a table",
    rb"(?i)\s*<(\?xml|!doctype|html|table)": "HTML or XML: save the table as CSV or .xlsx",
    rb'\s*(\[\s*)?\{\s*"': "JSON: save the table as CSV",
}
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp932", "gbk", "cp949", "cp950"]
_GREEK_PAGES = ("gbk", "cp932", "cp949", "cp950", "cp1253")
_DELTA = re.compile(r"(?<![^\W_])[δΔ](13C|1[78]O|4[5-9])")
_CONTROLS = bytes([*range(9), 11, 12, *range(14, 32)])


def text_lines(data: bytes | str, encoding: str | None, notes: list[str]) -> list[str]:
    """The file's lines, whatever its encoding and line ends, without control characters."""
    text = data if isinstance(data, str) else _decode(data, encoding, notes)
    raw = text.encode(errors="replace")
    if controls := len(raw) - len(raw.translate(None, _CONTROLS)):
        raw = re.sub(rb"\x1b\[[\d;]*m", b"", raw)  # a terminal's colours
        if controls > 10 and len(re.findall(rb"[\x01-\x08\x0e-\x1f]", raw[:10_000])) > 10:
            raise ValueError(
                "This is not a text table or a workbook. If it is text, name its encoding, "
                'as in encoding="utf-16"'
            )
        text = raw.translate(bytes.maketrans(_CONTROLS, b" " * len(_CONTROLS))).decode()
    del raw
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", ""))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"The file has more lines than the limit of {MAX_LINES:,}")
    return text.split("\n")


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    if encoding is None:
        for pattern, what in _OTHER_FORMATS.items():
            if re.match(pattern, data[:200].removeprefix(codecs.BOM_UTF8)):
                raise ValueError(f"This is {what}")
        encoding = _marked(data)
    try:
        return data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise ValueError(
            f'Unknown encoding {encoding!r}: try encoding="utf-8" or encoding="cp1252"'
        ) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise ValueError(
                f"Line {line} is not valid {encoding}: the file is damaged, or needs another "
                'encoding, such as encoding="cp1252"'
            ) from None
    text, used = _decode_legacy(data)
    notes.append(
        f"Line {line} is not UTF-8, so it was read as {used}. If letters look wrong, name the "
        'code page, as in encoding="cp1250".'
    )
    return text


def _marked(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes of UTF-16."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_legacy(data: bytes) -> tuple[str, str]:
    """Text that is not valid UTF-8, and the code page taken for it."""
    text = data.decode(errors="surrogateescape")
    foreign = re.findall("[^\0-\x7f]", text[:1_000_000])
    if sum(not "\udc80" <= char <= "\udcff" for char in foreign) > len(foreign) / 2:
        strays = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        return text.translate(strays), "cp1252"  # UTF-8 but for a few bytes
    sample = b"\n".join(line for line in data[:1_000_000].splitlines() if not line.isascii())
    runs = re.findall(rb"[\x80-\xff]+", sample)
    page = "cp1252"
    deltas = [p for p in _GREEK_PAGES if _DELTA.search(sample.decode(p, errors="replace"))]
    if deltas:
        page = deltas[0]
    elif sum(map(len, runs)) > 1.5 * len(runs):  # whole words in another script
        from charset_normalizer import from_bytes

        best = from_bytes(sample[:100_000], cp_isolation=_CODE_PAGES).best()
        page = best.encoding if best else page
    return data.decode(page, errors="replace"), page
