//! A stream with parity, damaged or with forged packets. Damage is mended exactly or refused, and
//! no packet's claim causes a panic.
#![no_main]

use ctxcomp::{Options, compress, parity, recover, scrub};
use ctxcomp_fuzz::inputs::noise;
use std::io::{Cursor, Read};
use twox_hash::XxHash3_64;

/// Where a packet has its salt, its check and its masked fields.
const SALT: usize = 8;
const CHECK: usize = 9;
const FIELDS: usize = 17;

fn mask(packet: &mut [u8]) {
    let mut state = u64::from_le_bytes(packet[CHECK..FIELDS].try_into().unwrap());
    for bytes in packet[FIELDS..].chunks_mut(8) {
        state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let word = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        bytes
            .iter_mut()
            .zip((word ^ word >> 31).to_le_bytes())
            .for_each(|(byte, key)| *byte ^= key);
    }
}

/// Changes the fields of every packet alike, and gives each a check that passes.
fn forge(packets: &mut [u8], changes: &[u8]) {
    let len = SALT + u32::from_le_bytes(packets[4..SALT].try_into().unwrap()) as usize;
    for packet in packets.chunks_mut(len) {
        mask(packet);
        packet[FIELDS..].iter_mut().zip(changes).for_each(|(byte, change)| *byte ^= change);
        let check = XxHash3_64::oneshot_with_seed(packet[SALT].into(), &packet[FIELDS..]);
        packet[CHECK..FIELDS].copy_from_slice(&check.to_le_bytes());
        mask(packet);
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let &[len, percent, forges, ref changes @ ..] = input else { return };
    let options = Options::new().model("order-2-0:block=1K".parse().unwrap());
    let frame = compress(&noise(40 * usize::from(len), 256), &options).unwrap();
    let mut whole = frame.clone();
    parity::write(Cursor::new(&frame), 1 + percent % 100, &options, &mut whole).unwrap();
    let (mut stream, forges) = (whole.clone(), forges % 2 == 1);
    if forges {
        forge(&mut stream[frame.len()..], changes);
    } else {
        for &[low, high, len, value] in changes.as_chunks().0 {
            let start = usize::from(u16::from_le_bytes([low, high])) % stream.len();
            stream[start..].iter_mut().take(len.into()).for_each(|byte| *byte = value);
        }
    }
    let (found, mut mended) = (scrub(Cursor::new(&stream), &options), Vec::new());
    let repaired = parity::repair(Cursor::new(&stream), &options);
    let is_mended = repaired.and_then(|mut stream| stream.read_to_end(&mut mended)).is_ok();
    if !forges && found.is_ok_and(|found| found.repairable) {
        assert!(is_mended && mended == whole);
        assert!(recover(&stream, &options).unwrap().lost.is_empty());
    }
});
