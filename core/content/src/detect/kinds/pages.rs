//! Finds the pages of an SQLite database, by the headers of its leaves.

use super::kind::FieldFormat;
use core::ops::RangeInclusive;

const MIN_SIZE: usize = 512;
/// A database has ended after so many pages in a row that are not of a tree.
const MAX_ODD_PAGES: usize = 8;
/// A leaf with fewer rows, or more, is no evidence.
const ROWS: RangeInclusive<usize> = 4..=1024;

/// Where the first leaf in `rest` starts, and its layout. `rest` starts at `position`.
///
/// The file's own header is no help, since a segment may start anywhere and far repeats may have been cut out.
pub fn find(rest: &[u8], position: u32) -> Option<(usize, FieldFormat)> {
    let candidates = rest
        .windows(3)
        .enumerate()
        .filter(|(_, start)| (start[1] | start[2] == 0) & matches!(start[0], 10 | 13));
    candidates.map(|(start, _)| start).find_map(|start| {
        let size = leaf_size(&rest[start..])? as u32;
        Some((
            start,
            FieldFormat::Pages { size, phase: position.wrapping_add(start as u32) % size },
        ))
    })
}

/// In a leaf the least of the rows' offsets is where the header says that the rows start.
fn leaf_size(page: &[u8]) -> Option<usize> {
    let number = |pair: &[u8; 2]| usize::from(u16::from_be_bytes(*pair));
    let (rows, start) =
        (number(page.get(3..)?.first_chunk()?), number(page.get(5..)?.first_chunk()?));
    if !ROWS.contains(&rows) || start < 8 + 2 * rows {
        return None;
    }
    let (mut least, mut most, mut last) = (usize::MAX, 0, 0);
    for offset in page.get(8..8 + 2 * rows)?.as_chunks().0.iter().map(number) {
        if offset < start || offset.abs_diff(last) < 4 {
            return None;
        }
        (least, most, last) = (least.min(offset), most.max(offset), offset);
    }
    (least == start && most >= MIN_SIZE / 2).then(|| (most + 1).next_power_of_two())
}

/// How many bytes of `rest`, which starts at `position`, go on in pages of this layout.
pub fn extent(rest: &[u8], position: u32, layout: FieldFormat) -> usize {
    let FieldFormat::Pages { size, phase } = layout else { return 0 };
    let (first, size) = ((phase.wrapping_sub(position) % size) as usize, size as usize);
    let (mut end, mut odd) = (0, 0);
    for start in (first..rest.len()).step_by(size) {
        if is_tree_page(&rest[start..], size) {
            (end, odd) = (rest.len().min(start + size), 0);
        } else if odd == MAX_ODD_PAGES {
            break;
        } else {
            odd += 1;
        }
    }
    end
}

fn is_tree_page(page: &[u8], size: usize) -> bool {
    let [2 | 5 | 10 | 13, _, _, rows_high, rows_low, start_high, start_low, ..] = *page else {
        return false;
    };
    let rows = usize::from(u16::from_be_bytes([rows_high, rows_low]));
    (8 + 2 * rows..=size).contains(&usize::from(u16::from_be_bytes([start_high, start_low])))
}
