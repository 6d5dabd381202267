"""Makes gzip, zip and PNG files with zlib, for the tests in deflate.rs."""

import io
import struct
import zipfile
import zlib


def read(path):
    with open(path, "rb") as file:
        return file.read()


def write(path, data):
    with open(path, "wb") as file:
        file.write(data)


def gzipped(data, level=6, window=15, memory=8, strategy=0, flush_at=None):
    encoder = zlib.compressobj(level, zlib.DEFLATED, 16 + window, memory, strategy)
    start = encoder.compress(data[:flush_at]) + encoder.flush(zlib.Z_SYNC_FLUSH) if flush_at else b""
    return start + encoder.compress(data[flush_at or 0 :]) + encoder.flush()


class Pipe(io.BytesIO):
    """An output that cannot seek, which makes zipfile write data descriptors."""

    def seek(self, *_):
        raise OSError


def zipped(members, streamed=False, zip64=False, method=zipfile.ZIP_DEFLATED):
    out = Pipe() if streamed else io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, data in members.items():
            with archive.open(name, "w", force_zip64=zip64) as member:
                member.write(data)
    return out.getvalue()


def png(pixels, chunk_length):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    rows = [b"\0" + pixels[at : at + 100] for at in range(0, len(pixels) - 99, 100)]
    encoder = zlib.compressobj(6, strategy=zlib.Z_FILTERED)
    stream = encoder.compress(b"".join(rows)) + encoder.flush()
    parts = [stream[at : at + chunk_length] for at in range(0, len(stream), chunk_length)]
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 100, len(rows), 8, 0, 0, 0, 0))
    data = b"".join(chunk(b"IDAT", part) for part in parts)
    return b"\x89PNG\r\n\x1a\n" + header + data + chunk(b"IEND", b"")
