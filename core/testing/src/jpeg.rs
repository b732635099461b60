//! A plain JPEG encoder, for generated coefficients in every spelling. It shares no code with the coders.

use crate::inputs::Random;
use std::vec;
use std::vec::Vec;

/// The components, the first and last coefficient, and the low bits held back before and after.
pub type ScanSpec = (&'static [usize], usize, usize, u8, u8);

pub const BASELINE: &[ScanSpec] = &[(&[0, 1, 2, 3], 0, 63, 0, 0)];
pub const SEPARATE: &[ScanSpec] =
    &[(&[1], 0, 63, 0, 0), (&[0], 0, 63, 0, 0), (&[2, 3], 0, 63, 0, 0)];
/// libjpeg's, and more for a fourth component.
pub const PROGRESSIVE: &[ScanSpec] = &[
    (&[0, 1, 2, 3], 0, 0, 0, 1),
    (&[0], 1, 5, 0, 2),
    (&[2], 1, 63, 0, 1),
    (&[1], 1, 63, 0, 1),
    (&[3], 1, 63, 0, 0),
    (&[0], 6, 63, 0, 2),
    (&[0], 1, 63, 2, 1),
    (&[0, 1, 2, 3], 0, 0, 1, 0),
    (&[2], 1, 63, 1, 0),
    (&[1], 1, 63, 1, 0),
    (&[0], 1, 63, 1, 0),
];

#[derive(Clone, Copy, Debug)]
pub struct Jpeg {
    pub width: usize,
    pub height: usize,
    /// The blocks of each component in an MCU, across and down.
    pub sampling: &'static [(usize, usize)],
    /// Components that the picture lacks are left out of it.
    pub script: &'static [ScanSpec],
    /// All AC coefficients are multiples of it.
    pub gain: i32,
    /// Blocks repeat after so many columns.
    pub period: usize,
    pub restart_interval: usize,
    /// The bytes whose low bits pad a scan's pieces, in turn.
    pub padding: &'static [u8],
    /// Bytes of 0xFF before each restart marker.
    pub fill: usize,
    /// Whether blocks with room for it end in a code for sixteen zeros.
    pub extra_zeros: bool,
    /// The blocks after which EOB runs end, in turn, and the correction bits beyond which they do.
    pub longest_runs: &'static [usize],
    pub buffered_bits: usize,
    /// Makes the counts of lengths and the symbols of a Huffman table, from the counts of symbols.
    pub table: fn(&[u32; 256]) -> Vec<u8>,
}

impl Default for Jpeg {
    fn default() -> Self {
        Self {
            width: 100,
            height: 70,
            sampling: &[(2, 2), (1, 1), (1, 1)],
            script: BASELINE,
            gain: 1,
            period: usize::MAX,
            restart_interval: 0,
            padding: &[0xFF],
            fill: 0,
            extra_zeros: false,
            longest_runs: &[0x7FFF],
            buffered_bits: 937,
            table: ranked_table,
        }
    }
}

/// The commonest symbols have codes of 4 bits, the next of 7 and the rest of 12.
pub fn ranked_table(counts: &[u32; 256]) -> Vec<u8> {
    let mut symbols: Vec<u8> =
        (0..=255).filter(|&symbol| counts[usize::from(symbol)] > 0).collect();
    symbols.sort_by_key(|&symbol| !counts[usize::from(symbol)]);
    let mut table = vec![0; 16];
    (0..symbols.len()).for_each(|rank| {
        table[if rank < 10 {
            3
        } else if rank < 30 {
            6
        } else {
            11
        }] += 1
    });
    [table, symbols].concat()
}

enum Item {
    /// With the class of its table.
    Symbol(usize, u8),
    Bit(bool),
    Padding,
    Byte(u8),
}

impl Jpeg {
    /// From its first table to its end marker.
    pub fn extent(&self) -> Vec<u8> {
        let mut out = Vec::new();
        let steps: Vec<u8> = (0..64).map(|place| 6 + place / 2).collect();
        segment(&mut out, 0xDB, &[&[0][..], &steps].concat());
        let [height, width] = [self.height, self.width].map(|side| (side as u16).to_be_bytes());
        let mut frame = [&[8][..], &height, &width, &[self.sampling.len() as u8]].concat();
        for (id, &(wide, high)) in (1..).zip(self.sampling) {
            frame.extend([id, (16 * wide + high) as u8, 0]);
        }
        segment(&mut out, if self.script[0].2 == 0 { 0xC2 } else { 0xC0 }, &frame);
        if self.restart_interval > 0 {
            segment(&mut out, 0xDD, &(self.restart_interval as u16).to_be_bytes());
        }
        for spec in self.script {
            let components: Vec<usize> =
                spec.0.iter().copied().filter(|&index| index < self.sampling.len()).collect();
            if !components.is_empty() {
                self.put_scan(&mut out, spec, &components);
            }
        }
        out.extend([0xFF, 0xD9]);
        out
    }

    /// A block in zigzag order. The DC is a slope, and the others fade with frequency at a pace that varies.
    fn block(&self, component: usize, x: usize, y: usize) -> [i32; 64] {
        let x = x % self.period;
        let mut random = Random((1 + 7919 * x + 104_729 * y + 1_299_709 * component) as u64);
        let activity = [0, 0, 3, 12, 40, 200][(x / 3 + y / 2) % 6] >> component.min(2);
        std::array::from_fn(|place| {
            let spread = activity / (place + 1) as u32;
            let value = random.below(spread + 1) as i32 - random.below(spread + 1) as i32;
            let outlier = i32::from(activity > 0 && random.below(60) == 0);
            if place == 0 {
                (3 * x + 2 * y) as i32 % 1000 - 90 + value
            } else {
                self.gain * (value + outlier)
            }
        })
    }

    /// For each MCU, the component and the position of each block.
    fn mcus(&self, components: &[usize]) -> Vec<Vec<(usize, usize, usize)>> {
        let most = self
            .sampling
            .iter()
            .fold((1, 1), |most, each| (each.0.max(most.0), each.1.max(most.1)));
        let scale = if let [only] = *components { self.sampling[only] } else { (1, 1) };
        let columns = (self.width * scale.0).div_ceil(8 * most.0);
        let mcu = |index: usize| {
            let blocks = |&component: &usize| {
                let (wide, high) =
                    if components.len() == 1 { (1, 1) } else { self.sampling[component] };
                let (x, y) = (index % columns * wide, index / columns * high);
                (0..wide * high).map(move |at| (component, x + at % wide, y + at / wide))
            };
            components.iter().flat_map(blocks).collect()
        };
        (0..columns * (self.height * scale.1).div_ceil(8 * most.1)).map(mcu).collect()
    }

    fn put_scan(&self, out: &mut Vec<u8>, spec: &ScanSpec, components: &[usize]) {
        let &(_, first, last, before, shift) = spec;
        let mut scan = Items { jpeg: self, items: Vec::new(), run: 0, runs: 0, held: Vec::new() };
        let mut dcs = [0; 4];
        for (index, mcu) in self.mcus(components).into_iter().enumerate() {
            if index > 0 && index.is_multiple_of(self.restart_interval) {
                scan.pad();
                scan.items.extend((0..=self.fill).map(|_| Item::Byte(0xFF)));
                scan.items.push(Item::Byte(0xD0 + ((index / self.restart_interval - 1) % 8) as u8));
                dcs = [0; 4];
            }
            for (component, x, y) in mcu {
                let block = self.block(component, x, y);
                let dc = block[0] >> shift;
                match (first, before) {
                    (0, 0) => scan.value(0, 0, dc - std::mem::replace(&mut dcs[component], dc)),
                    (0, _) => scan.items.push(Item::Bit(dc & 1 == 1)),
                    _ => {}
                }
                let band: Vec<i32> =
                    (first.max(1)..=last).map(|place| block[place] / (1 << shift)).collect();
                match before {
                    _ if last == 0 => {}
                    0 => scan.first_ac(&band, first == 0),
                    _ => scan.refine_ac(&band),
                }
            }
        }
        scan.pad();
        let codes = [0, 1].map(|class| self.put_table(out, class, &scan.items));
        let names = components.iter().flat_map(|&component| [component as u8 + 1, 0]);
        let tail = [first as u8, last as u8, 16 * before + shift];
        segment(
            out,
            0xDA,
            &[components.len() as u8].into_iter().chain(names).chain(tail).collect::<Vec<_>>(),
        );
        self.put_bits(out, &scan.items, &codes);
    }

    /// Gives each symbol's code and its length.
    fn put_table(&self, out: &mut Vec<u8>, class: usize, items: &[Item]) -> [(u32, u32); 256] {
        let (mut counts, mut codes) = ([0; 256], [(0, 0); 256]);
        for item in items {
            if let Item::Symbol(of, symbol) = *item {
                counts[usize::from(symbol)] += u32::from(of == class);
            }
        }
        if counts != [0; 256] {
            let table = (self.table)(&counts);
            segment(out, 0xC4, &[&[16 * class as u8][..], &table].concat());
            let (mut symbols, mut code) = (table[16..].iter(), 0);
            for (len, &count) in (1..=16).zip(&table) {
                for &symbol in symbols.by_ref().take(count.into()) {
                    codes[usize::from(symbol)] = (code, len);
                    code += 1;
                }
                code *= 2;
            }
        }
        codes
    }

    fn put_bits(&self, out: &mut Vec<u8>, items: &[Item], codes: &[[(u32, u32); 256]; 2]) {
        let (mut byte, mut count, mut paddings) = (0u8, 0, self.padding.iter().cycle());
        for item in items {
            let (bits, len) = match *item {
                Item::Symbol(class, symbol) => codes[class][usize::from(symbol)],
                Item::Bit(bit) => (bit.into(), 1),
                Item::Padding => (paddings.next().map_or(0, |&bits| bits.into()), (8 - count) % 8),
                Item::Byte(byte) => {
                    out.push(byte);
                    continue;
                }
            };
            for place in (0..len).rev() {
                (byte, count) = (byte << 1 | (bits >> place & 1) as u8, (count + 1) % 8);
                if count == 0 {
                    out.extend(&[byte, 0][..1 + usize::from(byte == 0xFF)]);
                }
            }
        }
    }
}

fn segment(out: &mut Vec<u8>, marker: u8, body: &[u8]) {
    out.extend([0xFF, marker].into_iter().chain((body.len() as u16 + 2).to_be_bytes()));
    out.extend(body);
}

struct Items<'a> {
    jpeg: &'a Jpeg,
    items: Vec<Item>,
    /// The blocks of the open EOB run, the runs before it, and its correction bits.
    run: usize,
    runs: usize,
    held: Vec<Item>,
}

impl Items<'_> {
    fn bits(&mut self, bits: i32, len: u32) {
        self.items.extend((0..len).rev().map(|place| Item::Bit(bits >> place & 1 == 1)));
    }

    fn value(&mut self, class: usize, zeros: usize, value: i32) {
        let size = 32 - value.abs().leading_zeros();
        self.items.push(Item::Symbol(class, (16 * zeros) as u8 + size as u8));
        self.bits(if value < 0 { value - 1 } else { value }, size);
    }

    fn end_run(&mut self) {
        if let Some(size) = self.run.checked_ilog2() {
            self.items.push(Item::Symbol(1, 16 * size as u8));
            self.bits(self.run as i32, size);
            self.items.append(&mut self.held);
            (self.run, self.runs) = (0, self.runs + 1);
        }
    }

    fn extend_run(&mut self) {
        let Jpeg { longest_runs, buffered_bits, .. } = *self.jpeg;
        self.run += 1;
        if self.run == longest_runs[self.runs % longest_runs.len()]
            || self.held.len() > buffered_bits
        {
            self.end_run();
        }
    }

    fn pad(&mut self) {
        self.end_run();
        self.items.push(Item::Padding);
    }

    fn first_ac(&mut self, band: &[i32], is_sequential: bool) {
        let mut zeros = 0;
        for &value in band {
            if value != 0 {
                self.end_run();
                (0..zeros / 16).for_each(|_| self.value(1, 15, 0));
                self.value(1, zeros % 16, value);
            }
            zeros = if value == 0 { zeros + 1 } else { 0 };
        }
        if self.jpeg.extra_zeros && zeros >= 16 {
            self.end_run();
            self.value(1, 15, 0);
            zeros -= 16;
        }
        match zeros {
            0 => {}
            _ if is_sequential => self.value(1, 0, 0),
            _ => self.extend_run(),
        }
    }

    fn refine_ac(&mut self, band: &[i32]) {
        let (last_new, mut zeros, mut corrections) =
            (band.iter().rposition(|value| value.abs() == 1), 0, Vec::new());
        for (place, &value) in band.iter().enumerate() {
            while value != 0 && zeros >= 16 && Some(place) <= last_new {
                self.end_run();
                self.value(1, 15, 0);
                self.items.append(&mut corrections);
                zeros -= 16;
            }
            match value.abs() {
                0 => zeros += 1,
                1 => {
                    self.end_run();
                    self.value(1, std::mem::take(&mut zeros), value);
                    self.items.append(&mut corrections);
                }
                size => corrections.push(Item::Bit(size & 1 == 1)),
            }
        }
        if zeros > 0 || !corrections.is_empty() {
            self.held.append(&mut corrections);
            self.extend_run();
        }
    }
}
