//! Whatever headers claim, and wherever blocks end, a survey gives valid extents in order.
#![no_main]

use ctxcomp_content::survey::{Surveyor, View};
use ctxcomp_content::unpack::{Repertoire, Unpacker};
use ctxcomp_fuzz::packers::{gzip, mail, png, zip, zlib};
use ctxcomp_fuzz::{content, edit, headers, length, target};
use libfuzzer_sys::arbitrary::{Result, Unstructured};

const MOST: usize = 16_000;

/// A file of some kind around `body`, or an archive with it.
fn wrap(input: &mut Unstructured, body: &[u8]) -> Result<Vec<u8>> {
    let (width, (first, second)) = (input.int_in_range(1..=40)?, body.split_at(body.len() / 2));
    let image = format!("/Width {width} /Height 9 /BitsPerComponent 8 /Filter /FlateDecode");
    Ok(match input.int_in_range(0..=18)? {
        0 => headers::npy("<u2", &format!("(9, {width}, 3)"), body),
        1 => headers::nifti(width, body),
        2 => headers::safetensors(width, 10 * width, body),
        3 => headers::gguf(width, width, body),
        4 => headers::elf(body),
        5 => headers::pe(body),
        6 => headers::mach_o(body),
        7 => headers::wav(1 + width / 4, 1 + width % 4, body.len(), body),
        8 => headers::aiff(width, body),
        9 => headers::bmp(width, body),
        10 => headers::ppm(width, body),
        11 => headers::tiff(width, 9, &[first, second], &[]),
        12 => headers::pdf_object(&image, &zlib(body)),
        13 => headers::jpeg_file(first, &headers::jpeg_outline(second)),
        14 => png(&body[..body.len() / 300 * 300], 20 * width),
        15 => headers::tar(&[first, second]),
        16 => zip(&[body], input.arbitrary()?),
        17 => gzip(body),
        _ => mail(body),
    })
}

target!(|input| {
    let block = MOST - length(input, MOST - 1)?;
    // Without layers the rest of the input is the file, so that real files can be seeds.
    let mut file = match input.int_in_range(0..=3)? {
        0 => input.bytes(input.len())?.to_vec(),
        layers => {
            let (len, choices) = (length(input, 3000)?, &mut Unstructured::new(input.bytes(96)?));
            let mut file = content(input, len)?;
            for _ in 0..layers {
                file = wrap(choices, &file)?;
                edit(choices, &mut file)?;
            }
            file
        }
    };
    file.truncate(MOST);
    let (mut unpacker, mut surveyor) = (Unpacker::new(Repertoire::FORMAT_3), Surveyor::new(None));
    let mut rest = &file[..];
    while !rest.is_empty() {
        let piece = &rest[..rest.len().min(block)];
        let (len, plan) = unpacker.cut(piece, &mut [], 1, MOST, &Default::default()).unwrap();
        let (content, text) = (rest.split_off(..len).unwrap(), plan.text());
        let survey =
            surveyor.survey(View { content, copies: &[], text, plan: Some(&plan) }).unwrap();
        let mut end = 0;
        for extent in survey.findings.into_iter().map(|finding| finding.extent) {
            assert!(
                extent.layout.is_valid() && end <= extent.range.start && !extent.range.is_empty()
            );
            end = extent.range.end;
        }
        assert!(end <= text.len() && survey.unfinished.is_none_or(|start| start < len));
    }
});
