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
    pub model: u8,
    pub options: &'a [u8],
    pub dictionary: Option<u32>,
    pub blocks: Vec<Block<'a>>,
    chain: u32,
}

pub struct Block<'a> {
    pub content_len: usize,
    pub stored: bool,
    pub payload: &'a [u8],
    last: bool,
    checksum: u32,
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

    fn block(&mut self) -> Block<'a> {
        let start = self.0;
        let (content_len, code, checksum) = (self.varint(), self.varint(), self.little_endian(4));
        assert_eq!([crc8(self.since(start))], self.take(1));
        let (stored, last) = (code < 2, code % 2 == 1);
        assert!(if stored { content_len > 0 || last } else { code / 2 < content_len });
        let payload = self.take(if stored { content_len } else { code / 2 });
        Block { content_len, stored, payload, last, checksum }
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
        assert_eq!((start[3], input.take(1)[0]), (b'F', 1));
        let (model, descriptor) = (input.take(1)[0], input.varint());
        assert_eq!(descriptor & 2, 0);
        let options = input.take(descriptor >> 2);
        let dictionary = (descriptor & 1 == 1).then(|| input.little_endian(4));
        let header = input.since(start);
        assert_eq!(input.little_endian(2), crc16(header).into());
        let mut blocks = vec![input.block()];
        while !blocks[blocks.len() - 1].last {
            blocks.push(input.block());
        }
        frames.push(Frame { model, options, dictionary, blocks, chain: crc32(0, header) });
    }
    frames
}

/// Holds the chained checksums of frames against their content.
pub fn verify(frames: &[Frame], content: &[u8]) {
    let mut content = Input(content);
    for frame in frames {
        frame.blocks.iter().fold(frame.chain, |chain, block| {
            let bytes = content.take(block.content_len);
            assert!(!block.stored || block.payload == bytes);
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
