//! The bytes of a dictionary file, as `docs/format.md` specifies them.

use super::Dictionary;
use crate::error::{Result, error};
use crate::frame::{read_spec, verifies, write_options};
use crate::model::Spec;
use alloc::vec::Vec;

const MAGIC: [u8; 4] = [0x89, b'C', b'X', b'D'];
const VERSION: u8 = 1;
/// The magic, the version, the model's id, and the lengths of the options and of the content.
const FIXED_LEN: usize = 12;
const CHECKSUM_LEN: usize = 4;

/// All that comes before the content.
fn header(spec: &Spec, content: &[u8]) -> Vec<u8> {
    let options = write_options(spec);
    let mut header = Vec::from(MAGIC);
    header.extend([VERSION, spec.model().id()]);
    header.extend((options.len() as u16).to_le_bytes());
    header.extend((content.len() as u32).to_le_bytes());
    header.extend(options);
    header
}

pub(super) fn checksum(spec: &Spec, content: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&header(spec, content));
    hasher.update(content);
    hasher.finalize()
}

pub(super) fn write(spec: &Spec, content: &[u8]) -> Result<Vec<u8>> {
    let mut file = header(spec, content);
    file.try_reserve_exact(content.len() + CHECKSUM_LEN)?;
    file.extend_from_slice(content);
    file.extend(checksum(spec, content).to_le_bytes());
    Ok(file)
}

/// The model and the content of a file that passes every check.
pub(crate) fn parse(file: &[u8]) -> Result<(Spec, &[u8])> {
    if file.is_empty() || file.iter().zip(MAGIC).any(|(&found, expected)| found != expected) {
        return Err(error!(NotCtxcomp, "not a ctxcomp dictionary"));
    }
    // A later version may lay out the rest in another way, so this comes before the checksum.
    if let Some(version) = file.get(MAGIC.len()).filter(|&&version| version != VERSION) {
        return Err(error!(
            Unsupported,
            "unsupported dictionary version {version}; this release reads version {VERSION}"
        ));
    }
    let truncated = || error!(Truncated, "the dictionary is truncated");
    let corrupt = |cause| error!(Corrupt, "the dictionary is corrupt: {cause}");
    let (fixed, rest) = file.split_first_chunk::<FIXED_LEN>().ok_or_else(truncated)?;
    let [.., model_id, options_low, options_high, _, _, _, _] = *fixed;
    let options_len = usize::from(u16::from_le_bytes([options_low, options_high]));
    let content_len = u32::from_le_bytes(*fixed.last_chunk().ok_or_else(truncated)?) as usize;
    if content_len > Dictionary::MAX_SIZE {
        return Err(corrupt("its header gives an impossible length"));
    }
    let (options, rest) = rest.split_at_checked(options_len).ok_or_else(truncated)?;
    let (content, rest) = rest.split_at_checked(content_len).ok_or_else(truncated)?;
    let (stated, rest) = rest.split_first_chunk().ok_or_else(truncated)?;
    if u32::from_le_bytes(*stated)
        != crc32fast::hash(&file[..FIXED_LEN + options_len + content_len])
        && verifies()
    {
        return Err(corrupt("its checksum does not match"));
    }
    if !rest.is_empty() {
        return Err(corrupt("other bytes follow its end"));
    }
    let spec = read_spec(model_id, options)
        .map_err(|cause| error!(Unsupported, "unsupported dictionary: {cause}"))?;
    // Otherwise the id would differ from the checksum in the file.
    if write_options(&spec) != options {
        return Err(corrupt("it spells out an option's default"));
    }
    Ok((spec, content))
}
