use crate::code::Accumulator;
use crate::geometry::{Geometry, LINE_LEN};
use crate::{Source, Writer, bound, find_sets, max_span_len, mend, packet};
use alloc::vec;
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_testing::inputs;

fn noise(len: usize) -> Vec<u8> {
    inputs::noise(len, 256)
}

impl Source for &[u8] {
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let rest = self.get(offset as usize..).unwrap_or_default();
        let len = rest.len().min(buffer.len());
        buffer[..len].copy_from_slice(&rest[..len]);
        buffer[len..].fill(0);
        Ok(())
    }
}

fn protected(data: &[u8], percent: u8) -> Vec<u8> {
    let (mut writer, mut file) = (Writer::new(percent), data.to_vec());
    data.chunks(100_003).for_each(|piece| writer.push(piece).unwrap());
    writer.write(&mut file).unwrap();
    file
}

fn mended(mut file: &[u8]) -> Option<Vec<u8>> {
    let (interrupt, mut whole) = (Interrupt::default(), file.to_vec());
    let sets = find_sets(&mut file, whole.len() as u64, &interrupt).unwrap();
    sets.first()?;
    for set in sets {
        for patch in mend(&set, &mut file, u64::MAX, &interrupt).unwrap()?.patches {
            let place = patch.offset as usize..patch.offset as usize + patch.bytes.len();
            whole.resize(whole.len().max(place.end), 0);
            whole[place].copy_from_slice(&patch.bytes);
        }
    }
    Some(whole)
}

fn zeroed(file: &[u8], start: usize, len: usize) -> Vec<u8> {
    let mut damaged = file.to_vec();
    damaged[start..start + len].fill(0);
    damaged
}

/// The equations of docs/repair.md, in arithmetic of their own.
#[test]
fn the_code_is_the_one_that_the_manual_defines() {
    const BASIS: [u32; 16] = [
        0x0001, 0xACCA, 0x3C0E, 0x163E, 0xC582, 0xED2E, 0x914C, 0x4012, 0x6C98, 0x10D8, 0x6A72,
        0xB900, 0xFDB8, 0xFB34, 0xFF38, 0x991E,
    ];
    let element =
        |number: usize| (0..16).fold(0, |sum, bit| sum ^ (BASIS[bit] * (number >> bit & 1) as u32));
    let times = |a: u32, b: u32| {
        (0..16)
            .rev()
            .fold(0, |sum: u32, bit| (sum << 1) ^ ((sum >> 15) * 0x1002D) ^ (a * (b >> bit & 1)))
    };
    let (order, data) = (8, noise(21 * LINE_LEN));
    let mut accumulator = Accumulator::new(LINE_LEN, order);
    accumulator.push(&data).unwrap();
    let word = [accumulator.finish(order).unwrap(), data].concat();
    for column in 0..LINE_LEN / 2 {
        let symbol = |line: &[u8]| usize::from(line[column]) | usize::from(line[column + 32]) << 8;
        let mut terms: Vec<_> = word.chunks(LINE_LEN).map(symbol).map(element).collect();
        for _power in 0..order {
            assert_eq!(terms.iter().fold(0, |sum, term| sum ^ term), 0);
            terms
                .iter_mut()
                .enumerate()
                .for_each(|(point, term)| *term = times(*term, element(point)));
        }
    }
}

#[test]
fn every_length_has_a_valid_geometry_within_the_bound() {
    for percent in [1, 5, 6, 7, 33, 99, 100] {
        let lens = core::iter::successors(Some(1), |len| Some(len + len / 50 + 1));
        let max = max_span_len(percent);
        for len in lens.take_while(|&len| len < max).chain([max]) {
            let geometry = Geometry::choose(len, percent);
            assert!(geometry.is_valid(), "{geometry:?}");
            let added = geometry.packets * packet::len(&geometry);
            assert!(added as u64 <= bound(len as u64, percent), "{geometry:?}");
            if percent == 5 && len > 150_000 {
                let most = if len > 1_000_000 { 0.06 } else { 0.07 };
                assert!((0.045..most).contains(&(added as f64 / len as f64)), "{geometry:?}");
            }
        }
    }
}

#[test]
fn a_burst_of_three_percent_is_mended_wherever_it_lies() {
    let file = protected(&noise(700_000), 5);
    let len = file.len() * 3 / 100;
    for start in (0..700_000).step_by(99_999).chain((670_000..file.len() - len).step_by(3001)) {
        assert!(mended(&zeroed(&file, start, len)).unwrap() == file, "at {start}");
    }
    assert!(mended(&file[..file.len() - len]).unwrap() == file);
    assert!(mended(&zeroed(&file, 1000, 2 * len)).is_none());
}

#[test]
fn scattered_bits_and_sectors_are_mended() {
    let file = protected(&noise(1_000_000), 5);
    let places = noise(100 * 8 * 4);
    for (seed, pattern) in places.as_chunks::<4>().0.chunks(8).enumerate() {
        let mut damaged = file.clone();
        for (index, &place) in pattern.iter().enumerate() {
            let at = u32::from_le_bytes(place) as usize % file.len();
            match index % 2 {
                0 => damaged[at] ^= 1 << (seed % 8),
                _ => damaged[at..file.len().min(at + 4096)].fill(place[0]),
            }
        }
        assert!(mended(&damaged).unwrap() == file, "pattern {seed}");
    }
}

#[test]
fn any_one_byte_of_a_tiny_file_is_mended() {
    let file = protected(b"\x89CXF, and little else", 5);
    for at in (0..file.len()).step_by(3) {
        let mut damaged = file.clone();
        damaged[at] ^= 0x10;
        assert_eq!(mended(&damaged).unwrap(), file, "at {at}");
    }
}

#[test]
fn no_frame_seems_to_start_inside_a_packet() {
    // Parity of one shard repeats it, and among 16 MB some mask would give a magic by chance.
    for data in [b"\x89CXF".to_vec(), noise(16 << 20)] {
        let file = protected(&data, 100);
        let (packets, geometry) = (&file[data.len()..], Geometry::choose(data.len(), 100));
        let starts = memchr::memmem::find_iter(packets, b"\x89CX");
        assert!(starts.eq((0..packets.len()).step_by(packet::len(&geometry))));
    }
}

#[test]
fn a_stream_too_long_to_hold_or_for_one_span_is_mended() {
    let mut data = vec![0; Geometry::SETTLED_LEN + 300_000];
    data.chunks_mut(1 << 20).for_each(|piece| piece[..9000].copy_from_slice(&noise(9000)));
    for percent in [5, 100] {
        let file = protected(&data, percent);
        let mut damaged = file.clone();
        damaged[data.len() - 2_000_000..data.len() - 200_000].fill(7);
        assert!(mended(&damaged).unwrap() == file, "{percent}%");
    }
}

#[test]
fn a_frame_appended_after_a_crash_is_not_taken_for_lost_packets() {
    let file = protected(&noise(50_000), 20);
    let written = 50_000 + 3 * packet::len(&Geometry::choose(50_000, 20));
    let continued = [&file[..written], b"\x89CXF and so on"].concat();
    assert!(mended(&zeroed(&continued, 50_001, 1)).unwrap() == continued);
}
