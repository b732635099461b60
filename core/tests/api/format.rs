//! A parser that follows `docs/format.md`, and shares no code with the library.

/// Bit by bit, with the highest bit first.
fn crc(width: u32, polynomial: u32, bytes: &[u8]) -> u32 {
    let ones = (1 << width) - 1;
    let step = |crc: u32, _| (crc << 1 ^ (polynomial * (crc >> (width - 1)))) & ones;
    bytes.iter().fold(ones, |crc, &byte| (0..8).fold(crc ^ u32::from(byte) << (width - 8), step))
}

pub fn crc8(bytes: &[u8]) -> u8 {
    !crc(8, 0x2F, bytes) as u8
}

pub fn crc16(bytes: &[u8]) -> u16 {
    crc(16, 0x1021, bytes) as u16
}

/// Carries on from the CRC-32 of earlier bytes.
pub fn crc32(earlier: u32, bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| crc >> 1 ^ (0xEDB8_8320 * (crc & 1));
    !bytes.iter().fold(!earlier, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

pub fn varint(value: u64) -> Vec<u8> {
    match value {
        0..128 => vec![value as u8],
        _ => [vec![value as u8 | 128], varint(value >> 7)].concat(),
    }
}

pub struct Frame<'a> {
    pub version: u8,
    pub model: u8,
    pub options: &'a [u8],
    pub dictionary: Option<u32>,
    pub reference: Option<(usize, u64)>,
    pub segment_headers: usize,
    pub blocks: Vec<Block<'a>>,
    chain: u32,
}

pub struct Block<'a> {
    pub content_len: usize,
    pub text_len: usize,
    pub recipe_len: usize,
    pub flags: u8,
    pub stored: bool,
    pub header: &'a [u8],
    /// What follows the copies and the recipe.
    pub payload: &'a [u8],
    last: bool,
    checksum: u32,
    share: usize,
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn take(&mut self, len: usize) -> &'a [u8] {
        self.0.split_off(..len).unwrap()
    }

    fn little_endian(&mut self, len: usize) -> u32 {
        self.take(len).iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
    }

    fn varint(&mut self) -> usize {
        let byte = usize::from(self.take(1)[0]);
        if byte < 128 { byte } else { (byte - 128) | self.varint() << 7 }
    }

    fn since(&self, start: &'a [u8]) -> &'a [u8] {
        &start[..start.len() - self.0.len()]
    }

    fn block(&mut self, version: u8, previous: u32) -> Block<'a> {
        let start = self.0;
        let (content_len, code) = (self.varint(), self.varint());
        let (last, code_len) = (code % 2 == 1, code >> version);
        let flags = if version == 2 && code & 2 != 0 { self.take(1)[0] } else { 0 };
        assert!(matches!(flags & !3, 0 | 4 | 8 | 24));
        let text_len = if flags != 0 { self.varint() } else { content_len };
        let recipe_len = if flags & 4 != 0 { self.varint() } else { 0 };
        let literals_len = match flags & 5 {
            5 => self.varint(),
            4 => content_len,
            _ => text_len,
        };
        let tried_len = if flags & 8 != 0 { self.varint() } else { 0 };
        assert!(text_len.max(tried_len) <= 1100 * literals_len + 4096);
        let copies_len = if flags & 1 != 0 { self.varint() } else { 0 };
        let primer_len = if flags & 2 != 0 { self.varint() } else { 0 };
        assert!(flags & 4 == 0 || (1..=literals_len / 2 + 16_384).contains(&recipe_len));
        assert!(flags & 1 == 0 || (copies_len > 0 && copies_len + literals_len <= content_len));
        assert!(primer_len <= content_len && (primer_len == 0 || literals_len > 0));
        let copies_checksum = (flags & 1 != 0).then(|| self.little_endian(4));
        let literals_checksum = (flags & 1 != 0 && literals_len > 0).then(|| self.little_endian(4));
        let checksum = self.little_endian(4);
        assert_eq!([crc8(self.since(start))], self.take(1));
        let (header, stored) = (self.since(start), code_len == 0);
        assert!((content_len > 0 || last) && (stored || code_len < text_len));
        let (copies, _recipe, payload) = (
            self.take(copies_len),
            self.take(recipe_len),
            self.take(if stored { text_len } else { code_len }),
        );
        assert!(copies_checksum.is_none_or(|sum| sum == crc32(previous, copies)));
        assert!(
            literals_checksum
                .is_none_or(|sum| !stored || recipe_len > 0 || sum == crc32(previous, payload))
        );
        Block {
            content_len,
            text_len,
            recipe_len,
            flags,
            stored,
            header,
            payload,
            last,
            checksum,
            share: primer_len + text_len.max(literals_len).max(tried_len),
        }
    }

    /// A segment's header, which repeats the `fields` of the frame's header.
    fn segment_header(&mut self, frame_start: &'a [u8], fields: &[u8], frame: &Frame) {
        let (start, offset) = (self.0, self.since(frame_start).len());
        assert_eq!(self.take(4 + fields.len()), [b"\x89CXG", fields].concat());
        let position = frame.blocks.iter().map(|block| block.content_len).sum();
        assert_eq!((self.varint(), self.varint()), (position, offset));
        assert_eq!(self.little_endian(4), frame.blocks.last().unwrap().checksum);
        assert_eq!(u32::from(crc16(self.since(start))), self.little_endian(2));
    }
}

/// The keys that say how a frame is laid out.
struct Keys {
    block: usize,
    segment: usize,
    window: usize,
    unpack: usize,
}

impl Keys {
    /// The table of models gives each key's index and default.
    fn of(model: u8, options: &[u8]) -> Self {
        let mut rows = include_str!("../../../docs/format.md").lines();
        let row = rows.find(|row| row.starts_with(&format!("| {model} | `"))).unwrap();
        let keys = row.split('`').filter_map(|key| key.split_once('='));
        let size = |text: &str| {
            let shift =
                10 * (usize::from(text.ends_with('K')) + 2 * usize::from(text.ends_with('M')));
            text.trim_end_matches(['K', 'M']).parse().unwrap_or(usize::from(text == "on")) << shift
        };
        let mut keys: Vec<_> = keys.map(|(name, default)| (name, size(default))).collect();
        let mut options = Input(options);
        while !options.0.is_empty() {
            let (name, value) = &mut keys[options.varint()];
            *value = options.varint();
            let masks = if *name == "contexts" { *value } else { 0 };
            (0..masks).for_each(|_| while options.take(1)[0] >= 128 {});
        }
        let value = |name| keys.iter().find(|key| key.0 == name).map_or(0, |key| key.1);
        let [block, segment, window, unpack] = ["block", "segment", "window", "unpack"].map(value);
        Self { block, segment, window, unpack }
    }
}

/// Panics at a fault.
pub fn parse(stream: &[u8]) -> Vec<Frame<'_>> {
    let (mut input, mut frames) = (Input(stream), Vec::new());
    while let start @ [_, ..] = input.0 {
        assert_eq!(input.take(3), b"\x89CX");
        if let 0x50..=0x5F = input.take(1)[0] {
            let len = input.little_endian(4);
            input.take(len as usize);
            continue;
        }
        let (version, model, descriptor) = (input.take(1)[0], input.take(1)[0], input.varint());
        assert!(start[3] == b'F' && (1..=2).contains(&version) && descriptor >> version & 1 == 0);
        let options = input.take(descriptor >> (version + 1));
        let dictionary = (descriptor & 1 == 1).then(|| input.little_endian(4));
        let reference = (descriptor & 2 != 0)
            .then(|| (input.varint(), u64::from_le_bytes(input.take(8).try_into().unwrap())));
        let header = input.since(start);
        assert_eq!(input.little_endian(2), crc16(header).into());
        let (blocks, chain) = (Vec::new(), crc32(0, header));
        let segment_headers = 0;
        let mut frame = Frame {
            version,
            model,
            options,
            dictionary,
            reference,
            segment_headers,
            blocks,
            chain,
        };
        let keys = Keys::of(model, options);
        let has_copies = keys.window > 0 || reference.is_some();
        assert_eq!(version == 2, has_copies || keys.unpack == 1 || (5..=8).contains(&model));
        let (mut shares, mut content, mut segment_has_ended) = (0, 0, false);
        while frame.blocks.last().is_none_or(|block| !block.last) {
            if segment_has_ended {
                (shares, content) = (0, 0);
                if version == 2 {
                    input.segment_header(start, &header[4..], &frame);
                    frame.segment_headers += 1;
                }
            }
            let block =
                input.block(version, frame.blocks.last().map_or(chain, |block| block.checksum));
            (shares, content) = (shares + block.share, content + block.content_len);
            assert!(block.share.max(block.content_len) <= keys.block && shares <= keys.segment);
            assert!(
                (block.flags & 3 == 0 || has_copies) && (block.flags & 12 == 0 || keys.unpack == 1)
            );
            let free = if block.flags & 12 != 0 { keys.block / 4 } else { 0 };
            segment_has_ended = shares + free >= keys.segment || content == 16 * keys.segment;
            frame.blocks.push(block);
        }
        frames.push(frame);
    }
    frames
}

/// Holds the chained checksums of frames against their content.
pub fn verify(frames: &[Frame], content: &[u8]) {
    let mut content = Input(content);
    for frame in frames {
        frame.blocks.iter().fold(frame.chain, |chain, block| {
            let bytes = content.take(block.content_len);
            assert!(!block.stored || block.flags & 5 != 0 || block.payload == bytes);
            assert_eq!(crc32(crc32(chain, bytes), &[block.last.into()]), block.checksum);
            block.checksum
        });
    }
    assert!(content.0.is_empty());
}

/// A frame header with these bytes from its version on, and their check.
pub fn header(fields: &[u8]) -> Vec<u8> {
    let header = [b"\x89CXF", fields].concat();
    [&header[..], &crc16(&header).to_le_bytes()].concat()
}

pub fn block_header(content_len: u64, code_len: u64, last: bool, checksum: u32) -> Vec<u8> {
    let lengths = [varint(content_len), varint(code_len * 2 + u64::from(last))].concat();
    let header = [&lengths[..], &checksum.to_le_bytes()].concat();
    [&header[..], &[crc8(&header)]].concat()
}

#[test]
fn the_checks_give_their_published_values() {
    let digits = b"123456789";
    assert_eq!((crc8(digits), crc16(digits), crc32(0, digits)), (0xDF, 0x29B1, 0xCBF4_3926));
}

#[test]
fn options_are_written_by_index() {
    let frame = crate::frame("exe:step=300,contexts=1.2+9", b"");
    let frame = &parse(&frame)[0];
    assert_eq!((frame.model, frame.dictionary), (66, None));
    assert_eq!(frame.options, [3, 2, 3, 0x80, 2, 6, 0xAC, 2]);
}

#[test]
fn a_reference_is_named_by_its_length_and_hash() {
    let old = crate::inputs::earlier_version();
    let options = crate::options("ppmc").reference(ctxcomp::Reference::new(old.clone()));
    let patch = ctxcomp::compress(b"new", &options).unwrap();
    assert_eq!(
        parse(&patch)[0].reference,
        Some((old.len(), twox_hash::XxHash64::oneshot(0, &old)))
    );
}
