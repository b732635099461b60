//! What an explanation holds, and the shades that stand for costs in any rendering of it.

use super::graph::Graph;
use crate::common::scoring::{per_byte, sum};
use crate::system::escape::Glyph;

/// The most content that is shown in detail. A browser is slow with many more elements.
pub const MAX_DETAIL: usize = 64 << 10;
const HEX_ROW: usize = 16;
pub const LAYOUTS_TITLE: &str = "Layouts that compression finds and codes apart from the model";
/// Content is shown in hex if more than one byte in so many is not part of text.
const BYTES_PER_ODD_BYTE: usize = 8;

/// A band of costs, and its colour on a page and among a terminal's 256.
pub struct Shade {
    from_bits: f64,
    pub rgb: &'static str,
    pub terminal: u8,
}

/// From white to red, each darker than the last, and all light enough for black text.
pub const SHADES: [Shade; 8] = [
    Shade { from_bits: 0.0, rgb: "#ffffff", terminal: 231 },
    Shade { from_bits: 0.5, rgb: "#fffbdc", terminal: 230 },
    Shade { from_bits: 1.0, rgb: "#fff2b0", terminal: 229 },
    Shade { from_bits: 2.0, rgb: "#ffe08a", terminal: 222 },
    Shade { from_bits: 4.0, rgb: "#ffc266", terminal: 215 },
    Shade { from_bits: 6.0, rgb: "#ff9f52", terminal: 209 },
    Shade { from_bits: 8.0, rgb: "#fb7a4d", terminal: 203 },
    Shade { from_bits: 12.0, rgb: "#ee4f4f", terminal: 196 },
];

/// The index of the shade for a cost.
pub fn shade(bits: f64) -> usize {
    SHADES.iter().rposition(|shade| bits >= shade.from_bits).unwrap_or(0)
}

/// Each shade's index and the costs that it stands for.
pub fn legend() -> impl Iterator<Item = (usize, String)> {
    SHADES.iter().enumerate().map(|(index, shade)| match SHADES.get(index + 1) {
        Some(next) => (index, format!("{}–{}", shade.from_bits, next.from_bits)),
        None => (index, format!("{}+", shade.from_bits)),
    })
}

/// All that is shown. Its strings are safe for a terminal, but not yet for HTML.
pub struct Explanation {
    pub name: String,
    pub model: String,
    pub bits: f64,
    /// What compressing finds, if that is more than plain bytes.
    pub layouts: Vec<String>,
    pub graph: Graph,
    /// Where the detail starts in the file, its bytes, and their bits.
    pub from: u64,
    pub content: Vec<u8>,
    pub costs: Vec<f32>,
}

impl Explanation {
    /// Titles and figures.
    pub fn totals(&self) -> [(&'static str, String); 5] {
        let bytes = self.graph.bytes();
        [
            ("Model", self.model.clone()),
            ("Bytes", bytes.to_string()),
            ("Bits", format!("{:.1}", self.bits)),
            ("Bits per byte", format!("{:.3}", per_byte(self.bits, bytes))),
            ("Coded bytes", format!("{:.0}", (self.bits / 8.0).ceil())),
        ]
    }

    /// What the reader must know if the detail is not all of the file.
    pub fn cap_notice(&self) -> Option<String> {
        let (bytes, end) = (self.graph.bytes(), self.from + self.content.len() as u64);
        (end - self.from < bytes).then(|| {
            format!(
                "The detail is capped at {} KiB and shows bytes {} to {} of {bytes}; --from moves it. \
                 The totals and the graph cover the whole file.",
                MAX_DETAIL >> 10,
                self.from,
                end - 1,
            )
        })
    }

    pub fn is_binary(&self) -> bool {
        let is_odd = |glyph: &Glyph| match *glyph {
            Glyph::Character('\t' | '\n' | '\r' | '\x1b') => false,
            Glyph::Character(character) => character.is_ascii_control(),
            Glyph::Byte(_) => true,
        };
        Glyph::all(&self.content).filter(is_odd).count() * BYTES_PER_ODD_BYTE > self.content.len()
    }

    /// The detail as text: each character, and the bits of all its bytes.
    pub fn glyphs(&self) -> impl Iterator<Item = (Glyph, f64)> {
        let mut costs = &self.costs[..];
        Glyph::all(&self.content)
            .map(move |glyph| (glyph, sum(costs.split_off(..glyph.byte_len()).unwrap_or_default())))
    }

    /// The detail as a hex dump, in which `paint` shades a byte's text by its bits.
    pub fn hex(&self, paint: impl Fn(&str, f64) -> String) -> String {
        let mut dump = String::new();
        let rows = self.content.chunks(HEX_ROW).zip(self.costs.chunks(HEX_ROW));
        for (offset, (bytes, costs)) in (self.from..).step_by(HEX_ROW).zip(rows) {
            let cells = |text: fn(u8) -> String| -> String {
                bytes
                    .iter()
                    .zip(costs)
                    .map(|(&byte, &bits)| paint(&text(byte), bits.into()))
                    .collect()
            };
            let digits = cells(|byte| format!("{byte:02x} "));
            let letters =
                cells(|byte| if matches!(byte, b' '..=b'~') { byte as char } else { '.' }.into());
            let gap = "   ".repeat(HEX_ROW - bytes.len());
            dump += &format!("{offset:08x}  {digits}{gap} {letters}\n");
        }
        dump
    }
}
