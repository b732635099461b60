"""Run ctxcomp's models and its peers side by side on every file below a folder."""

import argparse
import hashlib
import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from peers import PEERS, PPMD
from report import amount, megabytes, publish, table
from runner import (
    Compressor,
    Failure,
    Result,
    Usage,
    catalogue,
    model,
    read_folder,
    require,
    round_trip,
    total,
)

GENERAL = ["turbo", "fast", "balanced", "max", "tiny"]

# By compressor, then by file.
Results = dict[str, dict[str, Result]]


def select(words: list[str]) -> list[Compressor]:
    groups = {"general": GENERAL, "peers": list(PEERS)}
    if "models" in words:
        groups["models"] = catalogue()
    names = [name for word in words for name in groups.get(word, [word])]
    return [PEERS.get(name) or model(name) for name in dict.fromkeys(names)]


def measure(compressors: list[Compressor], files: dict[str, bytes], jobs: int) -> Results:
    """The compressors take turns on each file, so that a change in load falls on them all."""

    def all_on(file: str) -> dict[str, Result]:
        print(f"Running {len(compressors)} compressors on {file}", file=sys.stderr)
        return {each.name: round_trip(each, files[file]) for each in compressors}

    with ThreadPoolExecutor(jobs) as pool:
        by_file = dict(zip(files, pool.map(all_on, files), strict=True))
    return {each.name: {file: by_file[file][each.name] for file in files} for each in compressors}


def fingerprint(files: dict[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


def load(path: Path, files: dict[str, bytes]) -> Results:
    saved = json.loads(path.read_text())
    if saved["files"] != fingerprint(files):
        raise Failure(f"{path} holds results for other files")
    return {
        name: {
            file: Result(original, size, Usage(*compress), Usage(*decompress), digest)
            for file, (original, size, compress, decompress, digest) in by_file.items()
        }
        for name, by_file in saved["results"].items()
    }


def save(path: Path, files: dict[str, bytes], results: Results) -> None:
    path.write_text(json.dumps({"files": fingerprint(files), "results": results}))


def summary(results: Results) -> str:
    titles = ["Compressor", "Bytes", "Mean bpc", "Compress, s", "Decompress, s", "Peak MB"]
    reference = total(results[PPMD.name].values()) if PPMD.name in results else None
    rows = []
    for name, by_file in results.items():
        whole = total(by_file.values())
        times = whole.compress.cpu, whole.decompress.cpu
        bpc = sum(result.bpc for result in by_file.values()) / len(by_file)
        row = [label(name), f"{whole.size:,}", f"{bpc:.3f}", *(f"{t:.2f}" for t in times)]
        row.append(megabytes(whole.peak))
        if reference:
            row.append(", ".join(f"{t / reference.compress.cpu:.2f}" for t in times))
        rows.append(row)
    return table([*titles, "Times / PPMd's compression"] if reference else titles, rows)


def sizes_by_file(results: Results, files: dict[str, bytes]) -> str:
    rows = [["(original)", *(f"{len(content):,}" for content in files.values())]]
    for name, by_file in results.items():
        rows.append([label(name), *(f"{by_file[file].size:,}" for file in files)])
    return table(["Bytes", *files], rows)


def is_peer(name: str) -> bool:
    return any(peer.name == name for peer in PEERS.values())


def label(name: str) -> str:
    return name if is_peer(name) else f"**`{name}`**"


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--only",
        nargs="+",
        default=["models", "peers"],
        metavar="NAME",
        help=f"model specs, peers ({', '.join(PEERS)}) or groups: models, peers, "
        f"general ({', '.join(GENERAL)}); default: models peers",
    )
    parser.add_argument("--limit", type=int, metavar="BYTES", help="cut each file to this length")
    parser.add_argument("--jobs", type=int, default=1, help="files to work on at once")
    parser.add_argument(
        "--results",
        type=Path,
        metavar="JSON",
        help="save results here, and show those saved earlier for compressors not run now",
    )
    parser.add_argument("--no-run", action="store_true", help="only show the saved results")
    parser.add_argument("--sizes", action="store_true", help="leave out times and memory")
    parser.add_argument("--plot", type=Path, metavar="SVG", help="draw size against time")
    parser.add_argument("--publish", metavar="NAME", help="rewrite NAME in docs/benchmarks.md")
    options = parser.parse_args()
    if options.jobs < 1 or (options.limit is not None and options.limit < 1):
        parser.error("--jobs and --limit must be positive")
    if options.no_run and not (options.results and options.results.exists()):
        parser.error("--no-run needs saved --results")
    return options


def main() -> None:
    options = arguments()
    if options.plot:
        import plot  # Only plots need matplotlib; its absence shows before the long run.
    files = read_folder(options.folder, options.limit)
    results = load(options.results, files) if options.results and options.results.exists() else {}
    compressors = [] if options.no_run else select(options.only)
    for compressor in compressors:
        require(compressor.compress[0])
    if compressors:
        results |= measure(compressors, files, options.jobs)
        if options.results:
            save(options.results, files, results)

    totals = {name: total(by_file.values()) for name, by_file in results.items()}
    results = dict(sorted(results.items(), key=lambda item: totals[item[0]].size))
    caption = f"{len(files)} files, {amount(sum(map(len, files.values())))}"
    if options.limit:
        caption += f", at most the first {amount(options.limit)} of each"
    text = sizes_by_file(results, files)
    if not options.sizes:
        details = f"<details><summary>Size of each file</summary>\n\n{text}\n\n</details>"
        text = f"{caption}.\n\n{summary(results)}\n\n{details}"
    print(text)
    if options.plot:
        title = f"{options.folder.resolve().name}: {caption}"
        plot.draw(totals, set(filter(is_peer, totals)), title, options.plot)
    if options.publish:
        publish(options.publish, text)


if __name__ == "__main__":
    main()
