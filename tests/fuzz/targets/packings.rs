//! Any file, packed in any layers or only looking so, is unpacked and packed again to the same
//! bytes. Its damaged recipes do no harm.
#![no_main]

use ctxcomp::{Options, compress_bound, decompress};
use ctxcomp_fuzz::headers::{pdf_object, tiff};
use ctxcomp_fuzz::packers::{
    ascii85, base64, erratic_deflate, gzip_of, hex, lines, mail, png, zip,
};
use ctxcomp_fuzz::{Damage, content, edit, flushed, length, target};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use miniz_oxide::deflate::{compress_to_vec, compress_to_vec_zlib};

const MOST: usize = 16_000;

fn pack(input: &mut Unstructured, file: &[u8]) -> Result<Vec<u8>> {
    let (level, width) = (input.int_in_range(0..=9)?, input.int_in_range(40..=140)?);
    let separator = input.choose(&["\n", "\r\n", "\\n", "\n    ", "&#10;", ""])?;
    let (first, second) = file.split_at(file.len() / 2);
    Ok(match input.int_in_range(0..=14)? {
        0 => compress_to_vec_zlib(file, level),
        1 => gzip_of(&compress_to_vec(file, level), file),
        2 => zip(&[first, second], input.arbitrary()?),
        3 => png(&file[..file.len() / 300 * 300], 10 * width),
        4 => mail(file),
        5 => lines(&base64(file, input.choose(&[b"+/", b"-_"])?), width, separator),
        6 => lines(&hex(first), width, separator),
        7 => hex(second).to_ascii_uppercase(),
        8 => [b"a head ", file, b" and a tail ", first].concat(),
        9 => pdf_object("", &lines(&ascii85(file), width, separator)),
        10 => {
            let digits = base64(file, b"+/");
            digits.split(|&digit| digit == b'+').collect::<Vec<_>>().join(&b"\\u002B"[..])
        }
        11 => [b"0x", &lines(&hex(first), 2, ", 0x")[..]].concat(),
        12 => {
            let (predictor, depth) = (input.choose(&[2, 15])?, input.choose(&[8, 16])?);
            let image = format!(
                "/Width 9 /Predictor {predictor} /Columns {width} /BitsPerComponent {depth}"
            );
            pdf_object(&image, &compress_to_vec_zlib(file, level))
        }
        13 => {
            let [first, second] = [first, second].map(|strip| compress_to_vec_zlib(strip, level));
            tiff(width, 9, &[&first, &second], &[(259, 8), (317, 2)])
        }
        _ => {
            let (stream, content) = erratic_deflate(input.arbitrary()?, 1 + usize::from(level % 3));
            [file, &gzip_of(&stream, &content)].concat()
        }
    })
}

target!(|input| {
    let (block, segment) = (MOST - length(input, MOST - 64)?, 64_000 - length(input, 62_000)?);
    let (block, segment) =
        (block >> input.int_in_range(0..=5)?, segment >> input.int_in_range(0..=5)?);
    let (model, window) = (
        input.choose(&["adsm:", "order-2-0:h=0,", "fast-2:memory=4M,"])?,
        input.choose(&[0, 64_000])?,
    );
    let (block, segment) = (block.max(64), segment.max(1024));
    let spec = format!("{model}unpack=on,block={block},segment={segment},window={window}");
    let options = Options::new().model(spec.parse().unwrap()).max_output(MOST as u64);
    let (damage, step) = (Damage::new(input)?, MOST - input.int_in_range(0..=MOST - 30)?);
    // Without layers the rest of the input is the file, so that real files can be seeds.
    let mut file = match input.int_in_range(0..=4)? {
        0 => input.bytes(input.len())?.to_vec(),
        layers => {
            let (len, choices) = (length(input, 5000)?, &mut Unstructured::new(input.bytes(64)?));
            let mut file = content(input, len)?;
            for _ in 0..layers {
                file = pack(choices, &file)?;
                edit(choices, &mut file)?;
            }
            file
        }
    };
    file.truncate(MOST);
    let frame = flushed(&file, step, &options);
    assert!(decompress(&frame, &options).unwrap() == file);
    assert!(
        step < file.len()
            || frame.len() as u64 <= compress_bound(file.len() as u64, &options.spec())
    );
    let _ = decompress(&damage.to(&frame), &options);
});
