//! Marker segments: the frame header, the tables and the header of each scan.

use super::huffman;
use super::strip::from_place;

pub const MAX_COMPONENTS: usize = 4;

pub const SOF_BASELINE: u8 = 0xC0;
pub const SOF_EXTENDED: u8 = 0xC1;
pub const SOF_PROGRESSIVE: u8 = 0xC2;
pub const DHT: u8 = 0xC4;
pub const RST: u8 = 0xD0;
pub const SOI: u8 = 0xD8;
pub const EOI: u8 = 0xD9;
pub const SOS: u8 = 0xDA;
pub const DQT: u8 = 0xDB;
pub const DRI: u8 = 0xDD;

/// A marker and the length that follows it.
pub const SEGMENT_HEAD: usize = 4;
/// Successive approximation holds back no more bits.
const MAX_SHIFT: u8 = 13;

#[derive(Clone, Copy, Debug)]
pub struct Component {
    id: u8,
    quantiser_table: u8,
    /// In zigzag order, as they stood at the component's first scan.
    pub quantisers: [u16; 64],
    /// Its blocks in an MCU.
    pub wide: usize,
    pub high: usize,
    /// Its blocks that hold pixels. Those that only fill up an MCU lie beyond.
    pub columns: usize,
    pub lines: usize,
    /// The index of its first block in a strip, and its blocks in a line.
    pub start: usize,
    pub stride: usize,
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub progressive: bool,
    pub mcus_wide: usize,
    /// The rows of MCUs.
    pub strips: usize,
    pub count: usize,
    pub components: [Component; MAX_COMPONENTS],
}

impl Frame {
    fn parse(marker: u8, body: &[u8]) -> Option<Self> {
        let (&[_precision, y1, y0, x1, x0, count], specs) = body.split_first_chunk()?;
        let [height, width] = [[y1, y0], [x1, x0]].map(|n| usize::from(u16::from_be_bytes(n)));
        let (count, (specs, _)) = (usize::from(count), specs.as_chunks::<3>());
        let sampling = |spec: &[u8; 3]| match count {
            1 => (1, 1),
            _ => (usize::from(spec[1] >> 4), usize::from(spec[1] & 15)),
        };
        let is_sound = |(wide, high)| (1..=4).contains(&wide) && (1..=4).contains(&high);
        let fits = specs.len() == count && count <= MAX_COMPONENTS && width > 0 && height > 0;
        (fits && specs.iter().map(sampling).all(is_sound)).then_some(())?;
        let widest = specs.iter().map(|spec| sampling(spec).0).max()?;
        let highest = specs.iter().map(|spec| sampling(spec).1).max()?;
        let (mcus_wide, mut end) = (width.div_ceil(8 * widest), 0);
        let components = core::array::from_fn(|index| {
            let spec = &specs[index.min(count - 1)];
            let ((wide, high), start) = (sampling(spec), end);
            end += mcus_wide * wide * high;
            Component {
                id: spec[0],
                quantiser_table: spec[2],
                quantisers: [1; 64],
                wide,
                high,
                columns: (width * wide).div_ceil(8 * widest),
                lines: (height * high).div_ceil(8 * highest),
                start,
                stride: mcus_wide * wide,
            }
        });
        let (progressive, strips) = (marker == SOF_PROGRESSIVE, height.div_ceil(8 * highest));
        Some(Self { progressive, mcus_wide, strips, count, components })
    }

    pub fn components(&self) -> &[Component] {
        &self.components[..self.count]
    }

    pub fn strip_blocks(&self) -> usize {
        self.components().iter().map(|component| component.stride * component.high).sum()
    }
}

/// What a scan holds of its blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Sequential,
    FirstDc,
    RefineDc,
    FirstAc,
    RefineAc,
}

/// A component of a scan.
#[derive(Clone, Copy, Debug, Default)]
pub struct Part {
    pub component: usize,
    /// Where the Huffman tables for DC and AC lie in the parsed bytes, if the scan uses them.
    pub tables: [Option<huffman::Source>; 2],
}

#[derive(Clone, Debug)]
pub struct Scan {
    parts: [Part; MAX_COMPONENTS],
    count: usize,
    pub pass: Pass,
    /// Its first and last coefficient, and the low bits that it leaves to later scans.
    pub first: usize,
    pub last: usize,
    pub shift: u8,
    /// The MCUs between restart markers, or 0.
    pub restart_interval: usize,
    /// Where its header ends in the parsed bytes.
    pub start: usize,
}

impl Scan {
    /// The standard allows 10, but some encoders write more.
    pub const MAX_MCU_BLOCKS: usize = 24;

    pub fn parts(&self) -> &[Part] {
        &self.parts[..self.count]
    }

    /// The mask of its AC coefficients.
    #[inline(always)]
    pub fn band(&self) -> u64 {
        from_place(self.first.max(1)) & !from_place(self.last + 1)
    }

    /// The index and the source of each Huffman table. The index is twice the place of the
    /// component in the scan, and one more for AC.
    pub fn tables(&self) -> impl Iterator<Item = (usize, huffman::Source)> {
        let tables = self.parts().iter().flat_map(|part| part.tables).enumerate();
        tables.filter_map(|(index, source)| Some((index, source?)))
    }
}

/// Where the first marker from `at` on starts, other than a restart marker.
pub fn next_marker(bytes: &[u8], mut at: usize) -> Option<usize> {
    const STRIDE: usize = 32;
    let is_marker = |a: u8, b: u8| (a == 0xFF) & (b != 0) & (b != 0xFF) & (b & !7 != RST);
    while let Some(ahead) = bytes.get(at..).and_then(<[u8]>::first_chunk::<{ STRIDE + 1 }>) {
        if (0..STRIDE).fold(false, |any, index| any | is_marker(ahead[index], ahead[index + 1])) {
            break;
        }
        at += STRIDE;
    }
    Some(at + bytes.get(at..)?.windows(2).position(|pair| is_marker(pair[0], pair[1]))?)
}

/// The marker and the body of the whole segment that the bytes start with.
pub fn segment(bytes: &[u8]) -> Option<(u8, &[u8])> {
    let &[0xFF, marker, high, low] = bytes.first_chunk()? else { return None };
    let has_body = (SOF_BASELINE..0xFF).contains(&marker) && !(RST..=EOI).contains(&marker);
    let body = bytes.get(SEGMENT_HEAD..2 + usize::from(u16::from_be_bytes([high, low])))?;
    has_body.then_some((marker, body))
}

/// Finds the scans of a picture. It steps over whatever lies between segments, and so finds the same
/// scans whether or not their entropy-coded data has been cut out.
pub struct Parser<'a> {
    bytes: &'a [u8],
    at: usize,
    pub frame: Option<Frame>,
    quantisers: [[u16; 64]; 4],
    /// By class and number.
    huffman: [[Option<huffman::Source>; 4]; 2],
    restart_interval: usize,
    /// For each coefficient that a scan has held, the low bits that are still to come.
    missing_bits: [[Option<u8>; 64]; MAX_COMPONENTS],
}

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            at: 0,
            frame: None,
            quantisers: [[1; 64]; 4],
            huffman: [0, 1].map(|class| {
                core::array::from_fn(|number| huffman::Source::standard(class, number))
            }),
            restart_interval: 0,
            missing_bits: [[None; 64]; MAX_COMPONENTS],
        }
    }

    /// None at the picture's end, and at anything that is malformed or not understood.
    pub fn next_scan(&mut self) -> Option<Scan> {
        loop {
            self.at = next_marker(self.bytes, self.at)?;
            if self.bytes[self.at + 1] == SOI && self.frame.is_none() {
                self.at += 2;
                continue;
            }
            let (marker, body) = segment(&self.bytes[self.at..])?;
            self.at += SEGMENT_HEAD + body.len();
            match marker {
                SOF_BASELINE | SOF_EXTENDED | SOF_PROGRESSIVE if self.frame.is_none() => {
                    self.frame = Some(Frame::parse(marker, body)?);
                }
                DHT => self.define_huffman_tables(body)?,
                DQT => self.define_quantisers(body)?,
                DRI => self.restart_interval = u16::from_be_bytes(*body.first_chunk()?).into(),
                SOS => return self.scan(body),
                ..RST => return None,
                _ => {}
            }
        }
    }

    fn define_huffman_tables(&mut self, mut body: &[u8]) -> Option<()> {
        while let Some((&name, rest)) = body.split_first() {
            let slot = self.huffman.get_mut(usize::from(name >> 4))?;
            *slot.get_mut(usize::from(name & 15))? =
                Some(huffman::Source::At(self.at - rest.len()));
            body = &rest[huffman::Table::parse(rest)?.bytes().len()..];
        }
        Some(())
    }

    fn define_quantisers(&mut self, mut body: &[u8]) -> Option<()> {
        while let Some((&name, rest)) = body.split_first() {
            let (width, entries) = (if name >> 4 == 0 { 1 } else { 2 }, rest);
            body = rest.get(64 * width..)?;
            let table = self.quantisers.get_mut(usize::from(name & 15))?;
            for (quantiser, entry) in table.iter_mut().zip(entries.chunks(width)) {
                *quantiser = entry.iter().fold(0, |high, &low| high << 8 | u16::from(low)).max(1);
            }
        }
        Some(())
    }

    fn scan(&mut self, body: &[u8]) -> Option<Scan> {
        let frame = self.frame.as_mut()?;
        let (&count, body) = body.split_first()?;
        let (specs, &[first, last, bits]) = body.split_last_chunk()?;
        let (count, (specs, _)) = (usize::from(count), specs.as_chunks::<2>());
        // Decoders ignore these fields in a sequential scan, and some cameras leave them zero.
        let (first, last, bits) = if frame.progressive { (first, last, bits) } else { (0, 63, 0) };
        let (first, last, before, shift) = (first.into(), last.into(), bits >> 4, bits & 15);
        let pass = match (first, last, before) {
            _ if !frame.progressive => Pass::Sequential,
            (0, 0, 0) => Pass::FirstDc,
            (0, 0, _) => Pass::RefineDc,
            (1.., ..64, 0) if count == 1 => Pass::FirstAc,
            (1.., ..64, _) if count == 1 => Pass::RefineAc,
            _ => return None,
        };
        let steps_down = shift <= MAX_SHIFT && (before == 0 || before == shift + 1);
        let fits = (1..=frame.count).contains(&count) && specs.len() == count && first <= last;
        (steps_down && fits).then_some(())?;
        let (mut parts, mut mcu_blocks) = ([Part::default(); MAX_COMPONENTS], 0);
        for (part, &[id, tables]) in parts.iter_mut().zip(specs) {
            // Where components share an id, the scan means the first that is due.
            part.component = (0..frame.count).find(|&index| {
                let missing = &self.missing_bits[index];
                let is_due = |&bits: &Option<u8>| bits == (before > 0).then_some(before);
                frame.components[index].id == id
                    && (first == 0 || missing[0].is_some())
                    && missing[first..=last].iter().all(is_due)
            })?;
            self.missing_bits[part.component][first..=last].fill(Some(shift));
            let component = &mut frame.components[part.component];
            mcu_blocks += component.wide * component.high;
            if matches!(pass, Pass::Sequential | Pass::FirstDc) {
                component.quantisers = self.quantisers[usize::from(component.quantiser_table % 4)];
                part.tables[0] = Some((*self.huffman[0].get(usize::from(tables >> 4))?)?);
            }
            if last > 0 {
                part.tables[1] = Some((*self.huffman[1].get(usize::from(tables & 15))?)?);
            }
        }
        let (restart_interval, start) = (self.restart_interval, self.at);
        let scan = Scan { parts, count, pass, first, last, shift, restart_interval, start };
        (mcu_blocks <= Scan::MAX_MCU_BLOCKS).then_some(scan)
    }
}
