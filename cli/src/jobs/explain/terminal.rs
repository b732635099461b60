//! The explanation as coloured text. The only escape sequences in it are the colours.

use super::explanation::{Explanation, LAYOUTS_TITLE, SHADES, legend, shade};
use super::graph::{Bar, ceiling};
use crate::system::escape::Glyph;

const BARS: usize = 72;
const BLOCKS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// Colour 16 is black in every theme.
const BLACK_ON: &str = "\x1b[38;5;16;48;5;";
const RESET: &str = "\x1b[0m";

/// The detail comes first, so that the totals are still on the screen at the end.
pub fn render(explanation: &Explanation) -> String {
    let mut text = if explanation.is_binary() {
        explanation.hex(|text, bits| paint(text, shade(bits)))
    } else {
        explanation.glyphs().map(glyph).collect()
    };
    if !text.ends_with('\n') {
        text.push('\n');
    }
    text += &format!("\n{}\n", explanation.name);
    let bars = explanation.graph.bars(BARS);
    let top = ceiling(&bars);
    let block = |bar: &Bar| BLOCKS[((bar.bits_per_byte / top * 8.0) as usize).min(7)];
    let legend = legend().map(|(index, band)| paint(&format!(" {band} "), index));
    for (title, figure) in explanation.totals() {
        text += &format!("{title:<15}{figure}\n");
    }
    if !explanation.layouts.is_empty() {
        text += &format!("{LAYOUTS_TITLE}:\n  {}\n", explanation.layouts.join("\n  "));
    }
    text += &format!("{:<15}{} bits\n", "Legend", legend.collect::<String>());
    text += &format!("Bits per byte along the file, from 0 to {top}:\n");
    text.extend(bars.iter().map(block).chain(['\n']));
    text.extend(explanation.cap_notice().map(|notice| notice + "\n"));
    text
}

fn glyph((glyph, bits): (Glyph, f64)) -> String {
    match glyph {
        Glyph::Character('\n') => paint(" ", shade(bits)) + "\n",
        // A real tab would move the cursor without colouring anything.
        Glyph::Character('\t') => paint("    ", shade(bits)),
        _ => paint(&glyph.shown(), shade(bits)),
    }
}

fn paint(text: &str, shade: usize) -> String {
    format!("{BLACK_ON}{}m{text}{RESET}", SHADES[shade].terminal)
}
