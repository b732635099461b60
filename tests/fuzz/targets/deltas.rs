//! A new version, packed or not, round-trips against an old one in the reference or in the window.
//! Damage reaches the codes of excerpts, near copies and changes.
#![no_main]

use ctxcomp::{Options, Reader, Reference, compress, decompress, recover};
use ctxcomp_fuzz::inputs::{image, text};
use ctxcomp_fuzz::packers::{gzip, mail, png, zip};
use ctxcomp_fuzz::{Damage, edit, length, target, with_checksums};
use ctxcomp_testing::versions::{builds, checkpoints, exports, indexes};
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::LazyLock;

static PAIRS: LazyLock<[[Vec<u8>; 2]; 7]> = LazyLock::new(|| {
    let same = |bytes: Vec<u8>| [bytes.clone(), bytes];
    let (halves, singles) = (checkpoints(3000, 2), checkpoints(1500, 4));
    [
        indexes(400),
        builds(60),
        exports(200),
        halves,
        singles,
        same(text(6000)),
        same(image(6000, 3)),
    ]
});

type Packer = fn(&[u8]) -> Vec<u8>;

const PACKINGS: [Packer; 5] = [
    <[u8]>::to_vec,
    gzip,
    |bytes| mail(&gzip(bytes)),
    |bytes| zip(&[&bytes[..2000], &bytes[2000..]], false),
    |bytes| png(bytes, 1000),
];

target!(|input| {
    let (block, segment) = (2048 + length(input, 8000)?, 4096 + length(input, 16_000)?);
    let spec = format!("fast:unpack=on,memory=4M,block={block},segment={segment},window=32K");
    let mut options = Options::new().model(spec.parse().unwrap()).max_output(1 << 16);
    let (damage, [old, mut new]) = (Damage::new(input)?, input.choose(&*PAIRS)?.clone());
    let (old, pack) = (input.choose(&PACKINGS)?(&old), input.choose(&PACKINGS)?);
    let (is_patch, trial): (bool, u8) = input.arbitrary()?;
    edit(input, &mut new)?;
    let mut content = pack(&new);
    if is_patch {
        options = options.reference(Reference::new(old));
    } else {
        content.splice(..0, old);
    }
    let frame = compress(&content, &options).unwrap();
    let end_of = |frame: &[u8]| {
        let (mut reader, mut end) = (Reader::seekable(Cursor::new(frame), &options)?, [0; 100]);
        reader.seek(SeekFrom::Start((content.len() - end.len()) as u64))?;
        reader.read_exact(&mut end).map(|()| end)
    };
    match trial % 5 {
        0 => with_checksums(|| assert!(decompress(&frame, &options).unwrap() == content)),
        1 => with_checksums(|| assert!(content.ends_with(&end_of(&frame).unwrap()))),
        2 => _ = decompress(&damage.to(&frame), &options),
        3 => _ = end_of(&damage.to(&frame)),
        _ => _ = recover(&damage.to(&frame), &options),
    }
});
