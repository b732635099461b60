//! Finds pictures and sound that have no header.
//!
//! Working out a layout takes longer than the quickest coders do, so only some of the content is looked at.

use super::{
    Class, GLANCE_STEP, Kind, LAYOUT_LEN, PIECE, Sampling, binary_len, classify, next_run,
};
use ctxcomp_base::layout::{Element, Extent, Layout, Number, Picture};

/// Shorter stretches are left to the frame's own model.
const LEAST_LEN: usize = 2 * GLANCE_STEP;
/// After a look, whether it finds samples or not, at most so many bytes are taken to be the same.
const MOST_UNSEEN: usize = 512 << 10;
/// Bytes that coincide at most this many percent as often as random ones are noise.
const NOISE_LIMIT: u64 = 106;

pub fn find(bytes: &[u8]) -> Option<Extent> {
    let (mut start, mut failures) = (0, 0);
    while start + LEAST_LEN <= bytes.len() {
        let rest = &bytes[start..];
        let binary = binary_len(&rest[..rest.len().min(LAYOUT_LEN)]);
        if binary < LEAST_LEN {
            start += binary + GLANCE_STEP;
            continue;
        }
        match next_run(&rest[..binary], 0, None, NOISE_LIMIT) {
            // A short run, such as the dark edge of a picture, has too few rows to tell their length.
            (_, len) if 2 * len < binary => start += len,
            (Kind::Samples(sampling), len) => {
                let end = start + len + extent_len(&rest[len..], sampling, len);
                let range = start_of(&bytes[..start], sampling) + sampling.phase as usize..end;
                return Some(Extent { range, layout: layout(sampling), offset: 0 });
            }
            (_, len) => {
                start += MOST_UNSEEN.min(len << (failures / 2).min(2));
                failures += 1;
            }
        }
    }
    None
}

/// Where samples start that go on after `bytes`. Less evidence is needed here than to find them.
fn start_of(bytes: &[u8], sampling: Sampling) -> usize {
    let (kind, mut start) = (Kind::Samples(sampling), bytes.len());
    while start > 0 {
        let earlier = start.saturating_sub(LAYOUT_LEN / 2);
        let stretch = &bytes[earlier..start];
        let is_binary = binary_len(stretch) + GLANCE_STEP > stretch.len();
        if !is_binary || next_run(stretch, 0, Some(kind), NOISE_LIMIT).0 != kind {
            break;
        }
        start = earlier;
    }
    start
}

/// How many bytes carry on samples of which `offset` bytes have gone by.
pub fn sequel_len(bytes: &[u8], layout: Layout, offset: u64) -> usize {
    let (width, big_endian, channels, stride) = match layout {
        Layout::Pixels(picture) => (
            u32::from(picture.depth / 8),
            picture.big_endian,
            picture.channels.into(),
            picture.row_bytes() as u32,
        ),
        Layout::Sound { number, channels } => {
            (number.element.bytes() as u32, number.big_endian, channels, 0)
        }
        _ => return 0,
    };
    let phase = (offset % u64::from(width)) as u32;
    extent_len(bytes, Sampling { width, big_endian, phase, channels, stride }, 0)
}

/// How far `bytes` are of this sampling, which has just held for `seen` bytes.
fn extent_len(bytes: &[u8], sampling: Sampling, mut seen: usize) -> usize {
    let (kind, mut done) = (Kind::Samples(sampling), 0);
    loop {
        let known = done;
        done += binary_len(&bytes[done..bytes.len().min(done + MOST_UNSEEN.min(4 * seen))]);
        let rest = &bytes[done..];
        if rest.is_empty() || done > 0 && rest.len() < GLANCE_STEP {
            return known + end_of(&bytes[known..], kind);
        }
        match next_run(rest, 0, Some(kind), NOISE_LIMIT) {
            (found, len) if found == kind => (done, seen) = (done + len, len),
            _ => return known + end_of(&bytes[known..done], kind),
        }
    }
}

/// Where samples end that `unseen` was taken to carry on. Other content costs a coder of samples dearly.
fn end_of(unseen: &[u8], kind: Kind) -> usize {
    let mut end = unseen.len();
    while end >= GLANCE_STEP {
        let start = end.saturating_sub(LAYOUT_LEN / 4) / PIECE * PIECE;
        let is_blank = classify(&unseen[start..end], 0, NOISE_LIMIT) == Class::Blank;
        // A short stretch may have too few rows to be recognised, and a long one must be all of a kind.
        let long = &unseen[end.saturating_sub(LAYOUT_LEN - PIECE) / PIECE * PIECE..end];
        if is_blank
            || next_run(&unseen[start..end], 0, Some(kind), NOISE_LIMIT).0 == kind
            || next_run(long, 0, Some(kind), NOISE_LIMIT) == (kind, long.len())
        {
            break;
        }
        end = start;
    }
    end
}

fn layout(Sampling { width, big_endian, channels, stride, .. }: Sampling) -> Layout {
    if stride == 0 {
        let element = if width == 1 { Element::U8 } else { Element::I16 };
        return Layout::Sound { number: Number { element, big_endian }, channels };
    }
    let pixel = width * channels;
    Layout::Pixels(Picture {
        width: stride / pixel,
        channels: channels as u8,
        depth: 8 * width as u8,
        big_endian,
        palette: false,
        padding: (stride % pixel) as u8,
    })
}
