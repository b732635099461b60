//! Prefix codes of bytes in nibbles. Each nibble is a round of the network, so text codes its
//! common letters with one, and pays with three for bytes that it seldom has.

use crate::detect::Kind;

/// A tree with sixteen branches at each of 17 nodes, whose 256 leaves are the bytes.
pub struct Alphabet {
    /// Below 256 a byte, else 256 plus a node. Node 0 is the root.
    branches: [[u16; 16]; NODES],
    /// A byte's nibbles, the first lowest.
    codes: [u16; 256],
}

pub const NODES: usize = 17;

/// Where a nibble leads.
pub enum Branch {
    Byte(u8),
    Node(usize),
}

/// One branch of the root.
enum RootBranch {
    Leaf(u8),
    Group(&'static [u8; 16]),
    /// The sixteen bytes that start here.
    Range(u8),
    /// These bytes, then as many groups as hold all that is not placed yet. It comes last.
    Rest(&'static [u8]),
}

use RootBranch::{Group, Leaf, Range, Rest};

/// High nibble, then low nibble.
pub static PLAIN: Alphabet = {
    let mut branches = [const { Range(0) }; 16];
    let mut high = 0;
    while high < 16 {
        branches[high] = Range(high as u8 * 16);
        high += 1;
    }
    Alphabet::new(&branches)
};

/// Mostly ASCII. Neighbours share their first decisions, so like letters stand together.
pub static LATIN: Alphabet = Alphabet::new(&[
    Leaf(b'a'),
    Leaf(b'o'),
    Leaf(b'e'),
    Leaf(b'i'),
    Leaf(b'n'),
    Leaf(b'r'),
    Leaf(b'l'),
    Leaf(b's'),
    Leaf(b't'),
    Leaf(b'h'),
    Group(b"uydgckmpbvfwjqxz"),
    Group(b"AEIOTSCPRNLDMBHW"),
    Leaf(b' '),
    Group(b"\n\r,.;\"'-()=_/<>\t"),
    Group(b"0123456789:*\\{}F"),
    Rest(b"GU[]\xC3"),
]);

/// UTF-8 in other scripts: one nibble for a common lead byte, two for a continuation byte.
pub static SCRIPT: Alphabet = Alphabet::new(&[
    Range(0x80),
    Range(0x90),
    Range(0xA0),
    Range(0xB0),
    Leaf(0xD0),
    Leaf(0xD1),
    Group(b"\xC2\xC3\xC4\xC5\xCE\xCF\xD2\xD3\xD4\xD5\xD6\xD7\xD8\xD9\xDA\xDB"),
    Range(0xE0),
    Leaf(b' '),
    Group(b"\n\r,.;\"'-()=_/<>\t"),
    Range(0xF0),
    Group(b"0123456789:*\\{}%"),
    Group(b"aoeiunrlsthdcmpg"),
    Group(b"ybvfwkjqxz?![]&#"),
    Group(b"AEIOTSCPRNLDMBHF"),
    Rest(b"GUWKVY+@|$`~J"),
]);

/// Fields that are not words. Digits stand in order, so that near values share their first decisions.
pub static NUMERIC: Alphabet = Alphabet::new(&[
    Leaf(b'0'),
    Leaf(b'1'),
    Leaf(b'2'),
    Leaf(b'3'),
    Leaf(b'4'),
    Leaf(b'5'),
    Leaf(b'6'),
    Leaf(b'7'),
    Leaf(b'8'),
    Leaf(b'9'),
    Leaf(b','),
    Group(b".:-_ \t\n\r\"/=|;)]}"),
    Group(b"abcdefghilmnoprs"),
    Group(b"tuvwxyzjkq([{<>'"),
    Group(b"ABCDEFILMNOPRSTU"),
    Rest(b"GHJVW"),
]);

impl Alphabet {
    pub fn of(kind: Kind) -> &'static Self {
        match kind {
            Kind::Text | Kind::Prose => &LATIN,
            Kind::Script => &SCRIPT,
            _ => &PLAIN,
        }
    }

    const fn new(branches: &[RootBranch; 16]) -> Self {
        let mut builder = Builder {
            alphabet: Self { branches: [[0; 16]; NODES], codes: [0; 256] },
            prefixes: [(0, 0); NODES],
            placed: [false; 256],
            nodes: 1,
        };
        let mut nibble = 0;
        while nibble < 16 {
            match branches[nibble] {
                Leaf(byte) => builder.leaf(0, nibble, byte),
                Group(bytes) => _ = builder.group(0, nibble, bytes),
                Range(start) => {
                    let (mut bytes, mut low) = ([0; 16], 0);
                    while low < 16 {
                        bytes[low] = start + low as u8;
                        low += 1;
                    }
                    builder.group(0, nibble, &bytes);
                }
                Rest(bytes) => builder.rest(nibble, bytes),
            }
            nibble += 1;
        }
        assert!(builder.nodes == NODES);
        builder.alphabet
    }

    #[inline(always)]
    pub fn codeword(&self, byte: u8) -> u32 {
        u32::from(self.codes[usize::from(byte)])
    }

    #[inline(always)]
    pub fn follow(&self, node: usize, nibble: usize) -> Branch {
        match self.branches[node][nibble] {
            byte @ 0..256 => Branch::Byte(byte as u8),
            node => Branch::Node(usize::from(node - 256)),
        }
    }
}

struct Builder {
    alphabet: Alphabet,
    /// The nibbles that lead to each node, and how many bits they take.
    prefixes: [(u16, u32); NODES],
    placed: [bool; 256],
    nodes: usize,
}

impl Builder {
    const fn codeword(&self, node: usize, nibble: usize) -> u16 {
        self.prefixes[node].0 | (nibble as u16) << self.prefixes[node].1
    }

    const fn leaf(&mut self, node: usize, nibble: usize, byte: u8) {
        assert!(!self.placed[byte as usize]);
        self.placed[byte as usize] = true;
        self.alphabet.branches[node][nibble] = byte as u16;
        self.alphabet.codes[byte as usize] = self.codeword(node, nibble);
    }

    /// Hangs a node that starts with `bytes` under `parent`, and returns it.
    const fn group(&mut self, parent: usize, nibble: usize, bytes: &[u8]) -> usize {
        let node = self.nodes;
        self.nodes += 1;
        self.alphabet.branches[parent][nibble] = 256 + node as u16;
        self.prefixes[node] = (self.codeword(parent, nibble), self.prefixes[parent].1 + 4);
        let mut index = 0;
        while index < bytes.len() {
            self.leaf(node, index, bytes[index]);
            index += 1;
        }
        node
    }

    const fn rest(&mut self, nibble: usize, bytes: &[u8]) {
        let rest = self.group(0, nibble, bytes);
        let (mut byte, mut filled, mut node) = (0, 0, 0);
        while byte < 256 {
            if !self.placed[byte] {
                if filled % 16 == 0 {
                    node = self.group(rest, bytes.len() + filled / 16, &[]);
                }
                self.leaf(node, filled % 16, byte as u8);
                filled += 1;
            }
            byte += 1;
        }
        assert!(bytes.len() + filled / 16 == 16 && filled % 16 == 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_codeword_leads_to_its_byte() {
        for (alphabet, nibbles_of_e) in [(&PLAIN, 2), (&LATIN, 1), (&SCRIPT, 2), (&NUMERIC, 2)] {
            for byte in 0..=255 {
                let (mut node, mut depth) = (0, 0);
                let reached = loop {
                    let nibble = alphabet.codeword(byte) >> (4 * depth) & 15;
                    depth += 1;
                    match alphabet.follow(node, nibble as usize) {
                        Branch::Byte(reached) => break reached,
                        Branch::Node(next) => node = next,
                    }
                };
                assert_eq!(reached, byte);
                assert!(byte != b'e' || depth == nibbles_of_e);
            }
        }
    }
}
