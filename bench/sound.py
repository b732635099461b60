"""Compare the models with FLAC and WavPack on music, speech and effects from Debian 12.

The first run fills FOLDER/tune and FOLDER/held. Only FOLDER/held is measured. Needs flac and
wavpack.
"""

import argparse
import tempfile
from pathlib import Path

from data import Archive, Recipe, make, output
from report import publish, table
from runner import MB, ROOT, Compressor, Result, model, read_folder, round_trip, total

PAGE = ROOT / "docs/sound.md"
FLAC = Compressor(
    "flac -8", ["flac", "-8cs", "--no-padding", "--no-seektable", "-"], ["flac", "-dcs", "-"]
)
WAVPACK = Compressor(
    "wavpack -hh -x4",
    ["wavpack", "-q", "-hh", "-x4", "-", "-o", "-"],
    ["wvunpack", "-q", "-", "-o", "-"],
)
MODELS = ["turbo", "fast", "balanced", "max", "fast-2", "balanced-2"]


def plain_wav(paths: list[Path]) -> bytes:
    """Give a recording the header that FLAC writes, since FLAC keeps no other."""
    with tempfile.NamedTemporaryFile(suffix=".flac") as packed:
        output("flac", "-0fs", "-o", packed.name, paths[0])
        return output("flac", "-dcs", packed.name)


def sound(package: str, name: str) -> Recipe:
    return Recipe(f"{Path(name).stem.strip('*-')}.wav", package, f"**/{name}", plain_wav)


SONIC_PI, CSOUND = "sonic-pi-samples", "csoundqt-examples"
SETS = {
    "tune": [
        *(
            sound(SONIC_PI, f"{name}.flac")
            for name in ("loop_amen_full", "loop_garzul", "ambi_sauna")
        ),
        *(sound(SONIC_PI, f"{name}.flac") for name in ("guit_em9", "perc_swash", "perc_bell")),
        *(
            sound(CSOUND, f"{name}.wav")
            for name in ("violins", "BratscheMono", "808loopMono", "fox")
        ),
        sound("chuck-data", "stereo_fx_01.wav"),
        sound("hydrogen-data", "Crash-Hard.wav"),
        sound("alsa-utils", "Front_Center.wav"),
    ],
    "held": [
        *(sound(SONIC_PI, f"{name}.flac") for name in ("loop_tabla", "loop_mika", "loop_safari")),
        *(
            sound(SONIC_PI, f"{name}.flac")
            for name in ("ambi_lunar_land", "misc_burp", "vinyl_hiss")
        ),
        *(
            sound(CSOUND, f"{name}.wav")
            for name in ("ClassicalGuitar", "choir", "flute", "Seashore")
        ),
        sound(CSOUND, "impulse_big_hall.wav"),
        sound("chuck-data", "stereo_fx_03.wav"),
        sound("hydrogen-data", "24Ride-5.wav"),
        sound("codec2-examples", "speech_orig_16k.wav"),
        sound("pocketsphinx-testdata", "*-0870.wav"),
        sound("supercollider-common", "a11wlk01.wav"),
    ],
}


def row(name: str, results: list[Result], best: list[int]) -> list[str]:
    whole = total(results)
    worst = max(result.size / size for result, size in zip(results, best, strict=True))
    speeds = [f"{whole.original / MB / way.cpu:.1f}" for way in (whole.compress, whole.decompress)]
    return [
        f"`{name}`",
        f"{whole.size:,}",
        f"{whole.size / sum(best):.3f}",
        f"{worst:.3f}",
        *speeds,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--publish", action="store_true", help=f"write the table into {PAGE.name}")
    arguments = parser.parse_args()
    for name, recipes in SETS.items():
        folder = arguments.folder / name
        if missing := [recipe for recipe in recipes if not (folder / recipe.name).exists()]:
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory() as state:
                archive = Archive(Path(state))
                for recipe in missing:
                    (folder / recipe.name).write_bytes(make(recipe, archive))
    files = read_folder(arguments.folder / "held").values()
    results = {
        compressor.name: [round_trip(compressor, content) for content in files]
        for compressor in (FLAC, WAVPACK, *map(model, MODELS))
    }
    pairs = zip(results[FLAC.name], results[WAVPACK.name], strict=True)
    best = [min(flac.size, wavpack.size) for flac, wavpack in pairs]
    titles = ["Compressor", "Bytes", "To the better peer", "Worst file", "MB/s in", "MB/s out"]
    text = table(titles, [row(name, each, best) for name, each in results.items()])
    print(text)
    if arguments.publish:
        publish("figures", text, PAGE)


if __name__ == "__main__":
    main()
