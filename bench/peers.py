"""The compressors from Debian that ctxcomp is compared with, each on one thread."""

from runner import Compressor


def _peer(name: str, compress: str, decompress: str, archive: str | None = None) -> Compressor:
    return Compressor(name, compress.split(), decompress.split(), archive)


PPMD = _peer(
    "7-Zip PPMd",
    "7zz a -m0=PPMd:o=6:mem=192m -mf=off -mmt=1 a.7z in",
    "7zz e -so -mmt=1 a.7z",
    "a.7z",
)

PEERS = {
    "ppmd": PPMD,
    "zpaq": _peer("zpaq -m5", "zpaq a a.zpaq in -m5 -t1", "zpaq x a.zpaq in -to out -t1", "a.zpaq"),
    "bzip3": _peer("bzip3", "bzip3 -e -c -j1", "bzip3 -d -c -j1"),
    "xz": _peer("xz -9", "xz -9 -c -T1", "xz -d -c -T1"),
    # Named as a file, the input has a known size, to which zstd fits its tables.
    "zstd": _peer("zstd -19", "zstd -19 -c --single-thread in", "zstd -d -c"),
    "brotli": _peer("brotli -11", "brotli -q 11 -c in", "brotli -d -c"),
    "compress": _peer("compress", "compress -c -f", "compress -d -c"),
}
