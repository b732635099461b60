//! Pairs of an old and a new version that exact copies do not serve.

use super::inputs::Random;
use alloc::vec::Vec;
use alloc::{format, vec};

/// Records of a name, an offset and a length. The new one has one more, so every later offset moves.
pub fn indexes(count: usize) -> [Vec<u8>; 2] {
    let mut random = Random(1);
    let old: Vec<_> = (0..count).map(|_| (random.bytes(8), random.below(90_000))).collect();
    let new = [&old[..9], &[(vec![1; 8], 4321)], &old[9..]].concat();
    [old, new].map(|entries| {
        let mut end = 0;
        let record = |(name, len): (Vec<u8>, u32)| {
            end += len;
            [&name[..], &end.to_le_bytes(), &len.to_le_bytes()].concat()
        };
        entries.into_iter().flat_map(record).collect()
    })
}

/// The top `size` bytes of floats with a spread of 0.02, before and after a step of a 500th of that.
pub fn checkpoints(count: usize, size: usize) -> [Vec<u8>; 2] {
    let mut random = Random(2);
    let mut normal =
        || (0..12).map(|_| random.below(1 << 20) as f32 / 1048576.0 - 0.5).sum::<f32>();
    let pairs: Vec<_> = (0..count).map(|_| (0.02 * normal(), 0.02 / 500.0 * normal())).collect();
    [0.0, 1.0].map(|steps| {
        let bytes =
            |(old, step): &(f32, f32)| (old + steps * step).to_le_bytes()[4 - size..].to_vec();
        pairs.iter().flat_map(bytes).collect()
    })
}

/// Functions that call each other by relative addresses. In the new one every fiftieth has grown.
pub fn builds(functions: usize) -> [Vec<u8>; 2] {
    const CALLS: usize = 4;
    const BODY: usize = 20;
    [0, 7].map(|growth| {
        let start = |nth: usize| nth * CALLS * (BODY + 5) + nth.div_ceil(50) * growth;
        let (mut random, mut code) = (Random(3), Vec::new());
        for nth in 0..functions {
            for _ in 0..CALLS {
                code.extend(random.bytes(BODY));
                let target = start(random.below(functions as u32) as usize) as u32;
                code.push(0xE8);
                code.extend(target.wrapping_sub(code.len() as u32 + 4).to_le_bytes());
            }
            code.resize(start(nth + 1), 0x90);
        }
        code
    })
}

/// Rows whose last field is new, with 1 to 3 digits: about 10 bits for each row.
pub fn exports(rows: usize) -> [Vec<u8>; 2] {
    [4, 5].map(|seed| {
        let (mut names, mut counts) = (Random(6), Random(seed));
        let row = |_| {
            let [first, second, third] = [(); 3].map(|()| names.below(u32::MAX));
            format!("{first:x},{second:x},{third:x},{}\n", counts.below(1000)).into_bytes()
        };
        (0..rows).flat_map(row).collect()
    })
}
