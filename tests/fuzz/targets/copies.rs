//! Content that repeats itself and a reference round-trips, and can be read from any place. After
//! damage or a cut, all that is recovered is right.
#![no_main]

use ctxcomp::{Options, Reader, Reference, decompress, recover, repair};
use ctxcomp_fuzz::inputs::{Random, text};
use ctxcomp_fuzz::{Damage, edit, flushed, length, packers, target, with_checksums};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::LazyLock;

const MOST: usize = 12_000;
static OLD: LazyLock<Vec<u8>> = LazyLock::new(|| [text(3000), Random(1).bytes(3000)].concat());

/// Noise, runs, and edited pieces of the old version and of itself.
fn new_version(input: &mut Unstructured) -> Result<Vec<u8>> {
    let mut content = Vec::new();
    while content.len() < MOST && !input.is_empty() {
        let (choice, len) = (input.int_in_range(0..=6)?, length(input, 4000)?);
        let mut piece = match choice {
            0 => Random(input.arbitrary::<u8>()?.into()).bytes(len),
            1 => vec![input.arbitrary()?; len],
            2 => packers::base64(&OLD[..len], b"+/"),
            _ => {
                let source = if choice < 5 { &OLD } else { &content };
                source[input.int_in_range(0..=source.len())?..].iter().take(len).copied().collect()
            }
        };
        edit(input, &mut piece)?;
        content.extend(piece);
    }
    content.truncate(MOST);
    Ok(content)
}

fn read_at(frame: &[u8], start: usize, options: &Options) -> std::io::Result<Vec<u8>> {
    let (mut reader, mut part) = (Reader::seekable(Cursor::new(frame), options)?, Vec::new());
    reader.seek(SeekFrom::Start(start as u64))?;
    reader.take(300).read_to_end(&mut part)?;
    Ok(part)
}

fn check_recovery(stream: &[u8], content: &[u8], options: &Options) {
    let Ok(recovery) = recover(stream, options) else { return };
    assert!(!recovery.lost.is_empty() || recovery.content == content);
    let mut expected = content.to_vec();
    expected.resize(recovery.content.len(), 0);
    for lost in recovery.lost.iter().map(|lost| lost.start as usize..lost.end as usize) {
        if lost.is_empty() {
            // What follows a gap of unknown length may lie at other offsets.
            expected.truncate(lost.start);
            break;
        }
        expected[lost].fill(0);
    }
    assert!(recovery.content.starts_with(&expected));
}

target!(|input| {
    let model = input.choose(&["adsm:", "adsm:unpack=on,", "tiny:", "order-2-0:h=0,"])?;
    let (block, segment) = (64 + length(input, 8000)?, 1024 + length(input, 16_000)?);
    // A window makes it format 2. Format 1 does not record where its segments lie.
    let window = 1 + length(input, 32_000)?;
    let spec = format!("{model}block={block},segment={segment},window={window}");
    let mut options = Options::new().model(spec.parse().unwrap()).max_output(2 * MOST as u64);
    if input.arbitrary()? {
        options = options.reference(Reference::new(OLD[..length(input, OLD.len())?].to_vec()));
    }
    let (damage, step) = (Damage::new(input)?, MOST - input.int_in_range(0..=MOST - 100)?);
    let (place, trial): (u16, u8) = input.arbitrary()?;
    let content = new_version(input)?;
    let within = |bytes: &[u8]| (usize::from(place) * bytes.len()) >> 16;
    let frame = flushed(&content, step, &options);
    let (damaged, start) = (damage.to(&frame), within(&content));
    let part = &content[start..content.len().min(start + 300)];
    match trial % 8 {
        0 => with_checksums(|| assert!(decompress(&frame, &options).unwrap() == content)),
        1 => with_checksums(|| assert_eq!(read_at(&frame, start, &options).unwrap(), part)),
        2 => with_checksums(|| check_recovery(&damaged, &content, &options)),
        3 => with_checksums(|| {
            let cut = &frame[..within(&frame)];
            check_recovery(cut, &content, &options);
            if let Some(repair) = repair(Cursor::new(cut), &options).unwrap() {
                let whole = [&cut[..repair.keep as usize], &repair.ending].concat();
                assert!(
                    whole.is_empty() || content.starts_with(&decompress(&whole, &options).unwrap())
                );
            }
        }),
        4 => with_checksums(|| {
            assert!(decompress(&damaged, &options).map_or(true, |found| found == content));
            assert!(read_at(&damaged, start, &options).map_or(true, |found| found == part));
        }),
        5 => _ = decompress(&damaged, &options),
        6 => _ = read_at(&damaged, start, &options),
        _ => _ = recover(&damaged, &options),
    }
});
