//! A run's length is a class, and then raw bits.

/// The shortest length of each class, and the end of the last. A longer run is cut.
const CLASSES: [u32; 21] =
    [1, 2, 3, 4, 5, 6, 7, 8, 9, 13, 17, 25, 33, 49, 65, 129, 257, 513, 1025, 5121, 70657];
pub const CLASS_COUNT: usize = CLASSES.len() - 1;
pub const MAX_RUN: usize = CLASSES[CLASS_COUNT] as usize - 1;

#[derive(Clone, Copy)]
pub struct Class {
    pub first: u16,
    /// The raw bits that give a length within it.
    pub bits: u8,
}

pub static CLASS: [Class; 256] = {
    let (mut table, mut class) = ([Class { first: 1, bits: 0 }; 256], 0);
    while class < CLASS_COUNT {
        let bits = (CLASSES[class + 1] - CLASSES[class]).ilog2() as u8;
        table[class] = Class { first: CLASSES[class] as u16, bits };
        class += 1;
    }
    table
};

#[inline(always)]
pub fn class_of(len: u32) -> u8 {
    const SHORT: [u8; 64] = {
        let (mut table, mut index) = ([0; 64], 1);
        while index < table.len() {
            let class = table[index - 1];
            table[index] = class + (CLASSES[class as usize + 1] as usize == index + 1) as u8;
            index += 1;
        }
        table
    };
    match SHORT.get(len as usize - 1) {
        Some(&class) => class,
        None => CLASSES[1..].partition_point(|&first| first <= len) as u8,
    }
}
