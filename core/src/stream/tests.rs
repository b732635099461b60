//! Streams that no encoder writes, whose few bytes ask for much work through copies of copies.

use super::{Reader, decompress, recover};
use crate::frame::{BlockHeader, CopiesHeader, Frame, FrameInfo, mask};
use crate::inputs::Random;
use crate::interrupt::Interrupt;
use crate::options::Options;
use crate::repeats::{Bounds, Copies, Copy, write_copies};
use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::io::{Cursor, Read, Seek, SeekFrom};

/// Writes a frame block by block, with its literals stored.
struct Forger {
    frame: Frame,
    stream: Vec<u8>,
    content: Vec<u8>,
}

impl Forger {
    fn new(segment: usize) -> Self {
        let spec = alloc::format!("adsm:block=4M,segment={segment},window=1G");
        let info = FrameInfo::new(spec.parse().unwrap(), None, None);
        let (stream, checksum) = info.write();
        Self { frame: Frame::new(info, checksum), stream, content: Vec::new() }
    }

    /// Adds the literals, and then `count` copies of `len` bytes each.
    fn block(&mut self, literals: &[u8], [count, len, distance]: [usize; 3], last: bool) {
        let position = self.content.len();
        let starts = (0..count).map(|nth| (literals.len() + nth * len) as u32);
        let copy = |start| Copy { start, end: start + len as u32, distance: distance as u64 };
        let copies = Copies { copies: starts.map(copy).collect(), edits: Vec::new() };
        self.content.extend(literals);
        (0..count * len)
            .for_each(|_| self.content.push(self.content[self.content.len() - distance]));

        let (content, never) = (&self.content[position..], Interrupt::default());
        let bounds = Bounds { reference_len: 0, position: position as u64, window: 1 << 30 };
        let code =
            write_copies(&[], &copies, bounds, content.len(), 9999, &never).unwrap().unwrap();
        let code = if count > 0 { &code[..] } else { &[] };
        let checks = self.frame.checks();
        let mut header = BlockHeader {
            content_len: content.len(),
            text_len: literals.len(),
            copies: (count > 0).then_some(CopiesHeader {
                len: code.len(),
                primer_len: 0,
                checksum: checks.section(code, content.len()),
                literals_hash: checks.literals(literals),
            }),
            last,
            hash: checks.content(content, last),
            ..BlockHeader::default()
        };
        header.ends_segment = self.frame.segment.is_filled_by(&header);
        let (payload, offset) = ([&[], code, &[], &[], &[], literals], self.stream.len() as u64);
        self.frame.write(&mut header, payload, true, offset, &mut self.stream);
        for mut section in payload.map(<[u8]>::to_vec) {
            mask(&mut section, header.hash);
            self.stream.extend(section);
        }
    }
}

#[test]
fn a_read_after_a_seek_does_not_trace_copies_of_copies_without_end() {
    // A full segment comes first, so that the seek has something to pass over.
    let mut forger = Forger::new(1 << 18);
    forger.block(&[7; 1 << 18], [0; 3], false);
    forger.block(&Random(1).bytes(10), [20_000, 10, 10], true);
    let Forger { stream, content, .. } = forger;
    assert!(
        stream.len() < (1 << 18) + 2000 && decompress(&stream, &Options::new()).unwrap() == content
    );

    // Each step asks once. Tracing all of the second half would take 150 million.
    let steps = AtomicUsize::new(0);
    let options = Options::new().interrupt(move || steps.fetch_add(1, Relaxed) > 1_500_000);
    let mut reader = Reader::new(Cursor::new(stream), &options);
    let (mut part, mut rest) = ([0; 100], Vec::<u8>::new());
    reader.seek(SeekFrom::Start(360_000)).unwrap();
    while let len @ 1.. = reader.read(&mut part).unwrap() {
        rest.extend(&part[..len]);
    }
    assert!(rest == content[360_000..]);
}

#[test]
fn recovery_does_not_list_scattered_losses_without_end() {
    let mut forger = Forger::new(4 << 20);
    forger.block(b"a", [0; 3], false);
    let damaged = forger.stream.len() - 1;
    forger.block(b"b", [0; 3], false);
    // Each block repeats all before it, in which every other byte is lost.
    for doubling in 1..=22 {
        forger.block(b"", [1, 1 << doubling, 1 << doubling], doubling == 22);
    }
    forger.stream[damaged] ^= 1;
    let recovery = recover(&forger.stream, &Options::new()).unwrap();
    assert!((1 << 19..=1 << 20).contains(&(recovery.lost.len() - 1)), "{}", recovery.lost.len());
    for lost in recovery.lost {
        forger.content[lost.start as usize..lost.end as usize].fill(0);
    }
    assert!(recovery.content == forger.content && recovery.content[999_999] == b'b');
}
