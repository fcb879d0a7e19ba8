"""Users' text as the name of a file."""

import re
import zlib

LONGEST = 120  # bytes; file systems allow 255


def file_name(text: str) -> str:
    """One visible path component. If the text has to change, a checksum keeps it distinct."""
    safe = re.sub(r'[/\\:*?"<>|\x00-\x1f\x7f-\x9f\ud800-\udfff]', "_", text).strip(". ")
    safe = safe.encode()[:LONGEST].decode(errors="ignore")
    if safe and safe == text:
        return safe
    return f"{safe or 'case'}-{zlib.crc32(text.encode(errors='surrogatepass')):08x}"
