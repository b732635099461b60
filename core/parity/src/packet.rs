//! A packet: one parity shard of a span and one of its table, with all that is needed to place them.
//!
//! Its body is masked, with a salt for which no magic appears in it. Parity of a short or sparse span
//! would otherwise repeat that span's headers, and recovery would take them for frames.

use crate::geometry::{Geometry, MAX_SHARD_LEN, MAX_TABLE_SHARD_LEN};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use memchr::memmem;
use twox_hash::XxHash3_64;

/// What every frame starts with, and then the kind of skippable frame that a packet is.
pub const MAGIC: [u8; 4] = [0x89, b'C', b'X', b'R'];
/// The magic and the length.
const FRAMING_LEN: usize = 8;
/// Those, the salt and the check.
const UNMASKED_LEN: usize = FRAMING_LEN + 9;
const FIELDS_LEN: usize = 26;
pub const MAX_LEN: usize = UNMASKED_LEN + FIELDS_LEN + MAX_SHARD_LEN + MAX_TABLE_SHARD_LEN;

/// What all packets of a set say alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Description {
    /// From the span's first byte to the first packet's.
    pub distance: u64,
    /// Of the hashes of the span's shards.
    pub hash: u64,
    pub geometry: Geometry,
}

pub struct Packet<'a> {
    pub description: Description,
    pub index: usize,
    pub shard: &'a [u8],
    pub table_shard: &'a [u8],
}

pub fn len(geometry: &Geometry) -> usize {
    UNMASKED_LEN + FIELDS_LEN + geometry.shard_len + geometry.table_shard_len()
}

impl<'a> Packet<'a> {
    pub fn write(&self, out: &mut Vec<u8>) -> Result<()> {
        let Description { distance, hash, geometry } = self.description;
        let (start, len) = (out.len(), len(&geometry));
        out.try_reserve(len)?;
        for salt in 0..=u8::MAX {
            out.truncate(start);
            out.extend(MAGIC);
            out.extend(((len - FRAMING_LEN) as u32).to_le_bytes());
            out.push(salt);
            out.resize(start + UNMASKED_LEN, 0);
            out.extend(distance.to_le_bytes());
            out.extend(hash.to_le_bytes());
            out.extend((geometry.span_len as u32).to_le_bytes());
            out.extend([geometry.shard_len, geometry.order].map(|power| power.ilog2() as u8));
            out.extend((geometry.packets as u16).to_le_bytes());
            out.extend((self.index as u16).to_le_bytes());
            out.extend_from_slice(self.shard);
            out.extend_from_slice(self.table_shard);
            let (head, body) = out[start..].split_at_mut(UNMASKED_LEN);
            let check = XxHash3_64::oneshot_with_seed(salt.into(), body);
            head[FRAMING_LEN + 1..].copy_from_slice(&check.to_le_bytes());
            mask(body, check);
            if !holds_magic(&out[start..]) {
                break;
            }
        }
        Ok(())
    }

    /// The packet that `bytes` start with, if it is sound. It is unmasked into `body`.
    pub fn parse(mut bytes: &[u8], body: &'a mut Vec<u8>) -> Option<Self> {
        let whole = bytes;
        let stated = take::<4>(&mut bytes).filter(|&magic| magic == MAGIC).and(take(&mut bytes))?;
        let whole =
            whole.get(..FRAMING_LEN + (u32::from_le_bytes(stated) as usize).min(MAX_LEN))?;
        // This also keeps a search linear, however many false starts there are.
        if holds_magic(whole) {
            return None;
        }
        let ([salt], check) = (take(&mut bytes)?, u64::from_le_bytes(take(&mut bytes)?));
        body.clear();
        body.extend_from_slice(whole.get(UNMASKED_LEN..)?);
        mask(body, check);
        if XxHash3_64::oneshot_with_seed(salt.into(), body) != check {
            return None;
        }
        let fields = &mut &body[..];
        let (distance, hash) =
            (u64::from_le_bytes(take(fields)?), u64::from_le_bytes(take(fields)?));
        let span_len = u32::from_le_bytes(take(fields)?) as usize;
        let [shard_len, order] = take(fields)?.map(|log: u8| 1_usize.checked_shl(log.into()));
        let packets = u16::from_le_bytes(take(fields)?).into();
        let index = u16::from_le_bytes(take(fields)?).into();
        let geometry = Geometry { span_len, shard_len: shard_len?, order: order?, packets };
        let fits = geometry.is_valid()
            && len(&geometry) == whole.len()
            && index < packets
            && distance >= span_len as u64;
        let (shard, table_shard) = fields.split_at_checked(geometry.shard_len).filter(|_| fits)?;
        Some(Self {
            description: Description { distance, hash, geometry },
            index,
            shard,
            table_shard,
        })
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

/// Whether any kind of frame seems to start inside a packet.
fn holds_magic(packet: &[u8]) -> bool {
    memmem::find(&packet[1..], &MAGIC[..3]).is_some()
}

/// Adds, and so also removes, the output of the generator SplitMix64.
fn mask(body: &mut [u8], mut state: u64) {
    for bytes in body.chunks_mut(8) {
        state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let word = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        crate::code::xor(bytes, &(word ^ word >> 31).to_le_bytes());
    }
}
