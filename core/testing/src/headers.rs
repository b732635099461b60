//! Files of the kinds whose headers are parsed, each around a body that the caller gives.

use alloc::vec::Vec;
use alloc::{format, vec};

/// Little-endian numbers, each given with its bytes.
pub fn fields(fields: &[(usize, usize)]) -> Vec<u8> {
    fields.iter().flat_map(|&(value, len)| (value as u64).to_le_bytes()[..len].to_vec()).collect()
}

fn big_endian(fields: &[(usize, usize)]) -> Vec<u8> {
    fields
        .iter()
        .flat_map(|&(value, len)| (value as u64).to_be_bytes()[8 - len..].to_vec())
        .collect()
}

/// `len` zeros, with these parts at their places.
fn record(len: usize, parts: &[(usize, &[u8])]) -> Vec<u8> {
    let mut record = vec![0; len];
    parts.iter().for_each(|&(at, part)| record[at..][..part.len()].copy_from_slice(part));
    record
}

pub fn tar(members: &[&[u8]]) -> Vec<u8> {
    let member = |(index, content): (usize, &&[u8])| {
        let (name, size) = (format!("member{index}"), format!("{:011o}", content.len()));
        let parts =
            [(0, name.as_bytes()), (124, size.as_bytes()), (257, b"ustar\x0000"), (512, content)];
        record(512 + content.len().next_multiple_of(512), &parts)
    };
    members.iter().enumerate().flat_map(member).collect()
}

/// `descr` and `shape` are as Python spells them.
pub fn npy(descr: &str, shape: &str, body: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}, }}");
    [b"\x93NUMPY\x01\0\x76\0", format!("{header:117}\n").as_bytes(), body].concat()
}

/// Slices of 16-bit voxels, one row high.
pub fn nifti(width: usize, body: &[u8]) -> Vec<u8> {
    let dimensions = fields(&[(3, 2), (width, 2), (1, 2), (body.len() / width / 2, 2)]);
    let start = 352f32.to_le_bytes();
    let parts = [(0, &[0x5C, 1][..]), (40, &dimensions), (70, &[4]), (108, &start), (344, b"n+1")];
    [&record(352, &parts), body].concat()
}

/// A matrix of bf16, after `notes` bytes of metadata.
pub fn safetensors(width: usize, notes: usize, body: &[u8]) -> Vec<u8> {
    let (len, notes) = (body.len(), "x".repeat(notes));
    let tensor =
        format!(r#""dtype":"BF16","shape":[{},{width}],"data_offsets":[0,{len}]"#, len / width / 2);
    let header = format!(r#"{{"__metadata__":{{"notes":"{notes}"}},"weight":{{{tensor}}}}}"#);
    [&fields(&[(header.len(), 8)]), header.as_bytes(), body].concat()
}

/// A matrix of f16, after a vocabulary of so many words.
pub fn gguf(width: usize, words: usize, body: &[u8]) -> Vec<u8> {
    let string = |text: &[u8]| [&fields(&[(text.len(), 8)]), text].concat();
    let mut file = [
        [&b"GGUF"[..], &fields(&[(3, 4), (1, 8), (2, 8)])].concat(),
        [string(b"tokens"), fields(&[(9, 4), (8, 4), (words, 8)]), string(b"word").repeat(words)]
            .concat(),
        [string(b"general.alignment"), fields(&[(4, 4), (128, 4)])].concat(),
        [
            string(b"weight"),
            fields(&[(2, 4), (width, 8), (body.len() / width / 2, 8), (1, 4), (0, 8)]),
        ]
        .concat(),
    ]
    .concat();
    file.resize(file.len().next_multiple_of(128), 0);
    [&file, body].concat()
}

/// The address of the code in the three kinds of executable.
pub const CODE_ADDRESS: usize = 0x5000;

/// For x86-64, with a segment and a section that both hold the code.
pub fn elf(code: &[u8]) -> Vec<u8> {
    let (len, machine) = (code.len(), fields(&[(62, 2)]));
    let tables =
        fields(&[(64, 8), (256 + len, 8), (0, 4), (64, 2), (56, 2), (1, 2), (64, 2), (1, 2)]);
    let segment = fields(&[(1, 4), (5, 4), (256, 8), (CODE_ADDRESS, 8), (0, 8), (len, 8)]);
    let section = fields(&[(0, 4), (1, 4), (6, 8), (CODE_ADDRESS, 8), (256, 8), (len, 8)]);
    let header =
        record(256, &[(0, b"\x7FELF\x02\x01"), (18, &machine), (32, &tables), (64, &segment)]);
    [&header, code, &record(64, &[(0, &section)])].concat()
}

/// For x86.
pub fn pe(code: &[u8]) -> Vec<u8> {
    let section = fields(&[(code.len(), 4), (CODE_ADDRESS, 4), (code.len(), 4), (512, 4)]);
    let parts = [
        (0, &b"MZ"[..]),
        (60, &[64]),
        (64, b"PE\0\0\x4C\x01\x01"),
        (84, &[224]),
        (320, &section),
        (351, &[0x60]),
    ];
    [&record(512, &parts), code].concat()
}

/// For ARM64.
pub fn mach_o(code: &[u8]) -> Vec<u8> {
    let header = fields(&[
        (0xFEED_FACF, 4),
        (0x0100_000C, 4),
        (0, 8),
        (1, 4),
        (152, 4),
        (0, 8),
        (0x19, 4),
        (152, 4),
    ]);
    let section = fields(&[(CODE_ADDRESS, 8), (code.len(), 8), (256, 4)]);
    [&record(256, &[(0, &header), (136, &section), (171, &[0x80])]), code].concat()
}

/// Samples of `bytes` bytes. `stated` is the length that the header gives them and the whole file.
pub fn wav(channels: usize, bytes: usize, stated: usize, body: &[u8]) -> Vec<u8> {
    let format = [
        (16, 4),
        (1, 2),
        (channels, 2),
        (44_100, 4),
        (0, 4),
        (channels * bytes, 2),
        (8 * bytes, 2),
    ];
    let len = fields(&[(stated, 4)]);
    [b"RIFF", &len[..], b"WAVEfmt ", &fields(&format), b"note\x03\0\0\0odd\0data", &len, body]
        .concat()
}

/// Samples of 16 bits.
pub fn aiff(channels: usize, body: &[u8]) -> Vec<u8> {
    let format = big_endian(&[
        (18, 4),
        (channels, 2),
        (body.len() / channels / 2, 4),
        (16, 2),
        (0, 2),
        (0, 8),
    ]);
    let [whole, sound] = [46, 8].map(|more| big_endian(&[(body.len() + more, 4)]));
    [b"FORM", &whole[..], b"AIFFCOMM", &format, b"SSND", &sound, &[0; 8], body].concat()
}

/// Pixels of 24 bits. The body has the padding of its rows.
pub fn bmp(width: usize, body: &[u8]) -> Vec<u8> {
    let height = body.len() / (3 * width).next_multiple_of(4);
    let header = fields(&[(54, 4), (40, 4), (width, 4), (height, 4), (1, 2), (24, 2)]);
    [&record(54, &[(0, b"BM"), (10, &header)]), body].concat()
}

pub fn ppm(width: usize, body: &[u8]) -> Vec<u8> {
    [format!("P6\n# a comment\n{width} {}\n255\n", body.len() / width / 3).as_bytes(), body]
        .concat()
}

/// RGB strips of so many rows, and then their directory. `tags` are further ones, such as compression.
pub fn tiff(width: usize, rows: usize, strips: &[&[u8]], tags: &[(usize, usize)]) -> Vec<u8> {
    let (body, mut end) = (strips.concat(), 8);
    let offsets: Vec<_> =
        strips.iter().map(|strip| (end, end += strip.len()).0).map(|at| (at, 4)).collect();
    let lengths: Vec<_> = strips.iter().map(|strip| (strip.len(), 4)).collect();
    let (count, single) = (
        strips.len(),
        [(256, width), (257, rows * strips.len()), (258, 8), (262, 2), (277, 3), (278, rows)],
    );
    let lists = if count == 1 { [8, body.len()] } else { [end, end + 4 * count] };
    let mut entries: Vec<_> =
        single.iter().chain(tags).map(|&(tag, value)| (tag, 1, value)).collect();
    entries.extend([(273, count, lists[0]), (279, count, lists[1])]);
    entries.sort_unstable();
    let mut file = [
        b"II*\0",
        &fields(&[(end + 8 * count, 4)])[..],
        &body,
        &fields(&offsets),
        &fields(&lengths),
    ]
    .concat();
    file.extend(fields(&[(entries.len(), 2)]));
    for (tag, count, value) in entries {
        file.extend(fields(&[(tag, 2), (4, 2), (count, 4), (value, 4)]));
    }
    [file, vec![0; 4]].concat()
}

pub fn pdf_object(dictionary: &str, stream: &[u8]) -> Vec<u8> {
    let head = format!("7 0 obj\n<< {dictionary} /Length {} >>\nstream\n", stream.len());
    [head.as_bytes(), stream, b"\nendstream\nendobj\n"].concat()
}

/// The markers of a JPEG picture from its first table on, around two scans that cannot be decoded.
pub fn jpeg_outline(scan: &[u8]) -> Vec<u8> {
    let stuffed = scan.split(|&byte| byte == 0xFF).collect::<Vec<_>>().join(&b"\xFF\0"[..]);
    let scan =
        [&record(22, &[(0, b"\xFF\xC4\0\x14")])[..], b"\xFF\xDA\0\x08\x01\x01\0\0\x3F\0", &stuffed]
            .concat();
    let frame = b"\xFF\xC2\0\x0B\x08\0\x10\0\x10\x01\x01\x11\0";
    [&record(69, &[(0, b"\xFF\xDB\0\x43")])[..], frame, &scan, b"\xFF\xD0", &scan, b"\xFF\xD9"]
        .concat()
}

/// A JPEG file of a picture, with `tag` in its Exif segment.
pub fn jpeg_file(tag: &[u8], picture: &[u8]) -> Vec<u8> {
    [b"\xFF\xD8\xFF\xE1", &big_endian(&[(tag.len() + 2, 2)])[..], tag, picture].concat()
}
