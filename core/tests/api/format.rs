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

impl Frame<'_> {
    fn content_len(&self) -> usize {
        self.blocks.iter().map(|block| block.content_len).sum()
    }
}

pub fn xxh3(seed: u64, bytes: &[u8]) -> u64 {
    twox_hash::XxHash3_64::oneshot_with_seed(seed, bytes)
}

fn unmasked(section: &[u8], hash: u64) -> Vec<u8> {
    section.iter().zip(hash.to_le_bytes().iter().cycle()).map(|(byte, key)| byte ^ key).collect()
}

pub struct Block<'a> {
    pub content_len: usize,
    pub text_len: usize,
    pub recipe_len: usize,
    /// As format 2 numbers them, and 32 for a delta.
    pub flags: u8,
    pub starts_segment: bool,
    pub stored: bool,
    pub header: &'a [u8],
    /// What follows the copies and the recipe.
    pub payload: &'a [u8],
    last: bool,
    checksum: u32,
    hash: u64,
    ends_segment: bool,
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
            hash: 0,
            starts_segment: false,
            ends_segment: false,
            share: primer_len + text_len.max(literals_len).max(tried_len),
        }
    }

    /// A block of format 3, after the others of its frame.
    fn block_3(&mut self, frame: &Frame) -> Block<'a> {
        let (start, position) = (self.0, frame.content_len());
        let link = frame.blocks.last().map_or(frame.chain, |block| block.checksum);
        let first = self.take(1)[0];
        let has = |bit: u8| first >> bit & 1 == 1;
        if has(5) {
            let anchor = (self.little_endian(4), self.little_endian(4), self.varint());
            assert_eq!(anchor, (frame.blocks[0].checksum, link, position));
        }
        let more = if has(6) { self.varint() } else { 0 };
        assert!(!has(7) && more < 64 && (!has(6) || [crc8(self.since(start))] == self.take(1)));
        let content_len = self.varint();
        let mut section = |is_there: bool| is_there.then(|| (self.varint(), self.little_endian(4)));
        let (index, copies) = (section(more & 16 != 0), section(has(2)));
        let literals_len = if has(2) { self.varint() } else { content_len };
        self.take(if has(2) && literals_len > 0 { 8 } else { 0 });
        let mut length = |is_there: bool| is_there.then(|| self.varint());
        let primer_len = length(more & 8 != 0).unwrap_or(0);
        let recipe_len = length(has(3)).unwrap_or(0);
        let text_len = length(has(3)).unwrap_or(literals_len);
        let delta_len = length(more & 32 != 0).unwrap_or(0);
        let text_len = length(delta_len > 0).unwrap_or(text_len);
        let primer_len = primer_len + length(delta_len > 0).unwrap_or(0);
        let (table_len, _modelled) = (length(has(4)).unwrap_or(0), length(has(4)));
        let code_len = length(has(1));
        let hash = u64::from_le_bytes(self.take(8).try_into().unwrap());
        let (mut check, checksum) = (xxh3(link.into(), self.since(start)), self.little_endian(4));
        assert_eq!([crc8(self.since(start))], self.take(1));
        let header = self.since(start);
        let own = [index, copies].map(|it| (it.map_or(0, |it| it.0), it.map(|it| it.1)));
        let others =
            [recipe_len, delta_len, table_len, code_len.unwrap_or(text_len)].map(|len| (len, None));
        let mut payload = &[][..];
        for (len, own_check) in own.into_iter().chain(others) {
            payload = self.take(len);
            let section = unmasked(payload, hash);
            check = if len > 0 { xxh3(check, &section) } else { check };
            let seed = (position + content_len) as u64;
            assert!(own_check.is_none_or(|own| own == xxh3(seed, &section) as u32));
        }
        assert_eq!(check as u32, checksum);
        let flags = [has(2), more & 8 != 0, has(3), false, more & 4 != 0, delta_len > 0];
        Block {
            content_len,
            text_len,
            recipe_len,
            flags: flags.iter().rev().fold(0, |flags, &flag| flags << 1 | u8::from(flag)),
            starts_segment: more & 1 != 0,
            stored: code_len.is_none(),
            header,
            payload,
            last: has(0),
            checksum,
            hash,
            ends_segment: more & 2 != 0,
            share: primer_len + text_len.max(if has(3) { literals_len } else { 0 }),
        }
    }

    /// A segment's header, which repeats the `fields` of the frame's header.
    fn segment_header(&mut self, frame_start: &'a [u8], fields: &[u8], frame: &Frame) {
        let (start, offset) = (self.0, self.since(frame_start).len());
        assert_eq!(self.take(4 + fields.len()), [b"\x89CXG", fields].concat());
        if frame.version == 2 {
            assert_eq!((self.varint(), self.varint()), (frame.content_len(), offset));
            assert_eq!(self.little_endian(4), frame.blocks.last().unwrap().checksum);
        } else {
            assert_eq!(self.varint(), offset);
        }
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
        let reserved = version.min(2);
        assert!(start[3] == b'F' && (1..=3).contains(&version) && descriptor >> reserved & 1 == 0);
        let options = input.take(descriptor >> (reserved + 1));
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
        assert!(version > 1 || !(has_copies || keys.unpack == 1 || (5..=12).contains(&model)));
        let (mut shares, mut content, mut segment_has_ended) = (0, 0, false);
        while frame.blocks.last().is_none_or(|block| !block.last) {
            let is_marked = version == 3 && input.0.starts_with(b"\x89CXG");
            assert!(version < 3 || is_marked || !segment_has_ended);
            if segment_has_ended || is_marked {
                (shares, content) = (0, 0);
                if version > 1 {
                    input.segment_header(start, &header[4..], &frame);
                    frame.segment_headers += 1;
                }
            }
            let previous = frame.blocks.last().map_or(chain, |block| block.checksum);
            let block =
                if version < 3 { input.block(version, previous) } else { input.block_3(&frame) };
            assert_eq!(block.starts_segment, is_marked);
            let is_alone = version == 3 && content == 0 && (block.last || block.ends_segment);
            (shares, content) = (shares + block.share, content + block.content_len);
            assert!(
                is_alone
                    || block.share.max(block.content_len) <= keys.block && shares <= keys.segment
            );
            assert!(
                (block.flags & 3 == 0 || has_copies) && (block.flags & 12 == 0 || keys.unpack == 1)
            );
            let free = if block.flags & 12 != 0 { keys.block / 4 } else { 0 };
            let is_full = shares + free >= keys.segment || content == 16 * keys.segment;
            segment_has_ended = if version < 3 { is_full } else { block.ends_segment };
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
        if frame.version == 3 {
            frame.blocks.iter().fold(0, |position, block| {
                let bytes = content.take(block.content_len);
                let is_verbatim = block.stored && block.flags & (1 | 4 | 32) == 0;
                assert!(!is_verbatim || unmasked(block.payload, block.hash) == bytes);
                assert_eq!(xxh3(position, bytes), block.hash);
                position + bytes.len() as u64
            });
            continue;
        }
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
