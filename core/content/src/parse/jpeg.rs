//! Finds where a JPEG picture starts and ends.
//!
//! A picture is known by a chain of tables that leads to a frame header and a scan. The tags before
//! it play no part, so they may be of any length, and a thumbnail in them is found like any picture.

use super::file::{File, Miss, Parsed, Region, expect};
use ctxcomp_base::layout::Layout;

const HUFFMAN_TABLES: u8 = 0xC4;
const END_OF_IMAGE: u8 = 0xD9;
const START_OF_SCAN: u8 = 0xDA;
const QUANTISATION_TABLES: u8 = 0xDB;
const NUMBER_OF_LINES: u8 = 0xDC;
const RESTART_INTERVAL: u8 = 0xDD;
const COMMENT: u8 = 0xFE;
const FILL: u8 = 0xFF;
/// So many segments may come before a scan.
const MAX_SEGMENTS: usize = 64;

pub fn picture(file: &mut File<'_>) -> Parsed {
    file.big_endian = true;
    let (mut end, mut has_frame) = (0, false);
    loop {
        match next_scan(file, end, &mut has_frame) {
            Ok(AfterSegments::Scan(start)) => end = start + scan_len(file, start),
            Ok(AfterSegments::End(after)) if end > 0 => break end = after,
            Err(Miss::Short(_)) => {
                file.wants_more = true;
                expect(end > 0)?;
                break end += file.rest(end).len() as u64;
            }
            // What follows the last whole scan is no part of a picture that is cut short.
            _ => break,
        }
    }
    file.add(Region::new(0, end, Layout::Jpeg))
}

enum AfterSegments {
    /// The place of a scan's entropy-coded data.
    Scan(u64),
    /// The place after the end marker.
    End(u64),
}

/// Passes the segments from `at` on.
fn next_scan(file: &File<'_>, mut at: u64, has_frame: &mut bool) -> Parsed<AfterSegments> {
    for _ in 0..MAX_SEGMENTS {
        let &[FILL, marker] = file.bytes(at, 2)? else { break };
        match marker {
            END_OF_IMAGE => return Ok(AfterSegments::End(at + 2)),
            FILL => {
                at += 1;
                continue;
            }
            _ => {}
        }
        let len = file.u16(at + 2)?;
        expect(match marker {
            // Sequential or progressive, with Huffman codes and samples of 8 bits.
            0xC0..=0xC2 => {
                let is_first = !core::mem::replace(has_frame, true);
                is_first && file.u8(at + 4)? == 8 && len == 8 + 3 * file.u8(at + 9)?
            }
            HUFFMAN_TABLES => (19..=4096).contains(&len) && file.u8(at + 4)? & 0xEC == 0,
            QUANTISATION_TABLES => (67..=1024).contains(&len) && file.u8(at + 4)? & 0xEC == 0,
            RESTART_INTERVAL | NUMBER_OF_LINES => len == 4,
            START_OF_SCAN => *has_frame && len == 6 + 2 * file.u8(at + 4)?,
            0xE0..=0xEF | COMMENT => len >= 2,
            _ => false,
        })?;
        at += 2 + len;
        if marker == START_OF_SCAN {
            return Ok(AfterSegments::Scan(at));
        }
    }
    Err(Miss::Invalid)
}

/// The bytes from `start` to the next marker that is not a restart, or to the end of the view.
fn scan_len(file: &File<'_>, start: u64) -> u64 {
    const STRIDE: usize = 32;
    let is_marker = |first: u8, second: u8| {
        (first == FILL) & (second != 0) & (second != FILL) & (second & 0xF8 != 0xD0)
    };
    let (bytes, mut len) = (file.rest(start), 0);
    while let Some(stride) = bytes[len..].first_chunk::<{ STRIDE + 1 }>()
        && !(0..STRIDE).fold(false, |any, index| any | is_marker(stride[index], stride[index + 1]))
    {
        len += STRIDE;
    }
    let marker = bytes[len..].windows(2).position(|pair| is_marker(pair[0], pair[1]));
    let len = marker.map_or(bytes.len(), |marker| len + marker);
    file.count_work(len);
    len as u64
}
