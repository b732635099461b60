//! The explanation as one HTML file. It has no script and loads nothing, and its content security
//! policy would refuse both, so the content stays inert even if an escape were missed.

use super::explanation::{Explanation, LAYOUTS_TITLE, SHADES, legend, shade};
use super::graph::ceiling;
use crate::system::escape::{Glyph, html};

const STYLE: &str = include_str!("page.css");
const BARS: usize = 256;

pub fn render(explanation: &Explanation) -> String {
    let name = html(&explanation.name);
    let shades: String = (0..)
        .zip(&SHADES)
        .map(|(index, shade)| format!(".s{index} {{ background: {}; }}\n", shade.rgb))
        .collect();
    let total = |(title, figure): (&str, String)| {
        format!("<div><dt>{title}</dt><dd>{}</dd></div>", html(&figure))
    };
    let totals = explanation.totals().map(total).join("\n");
    let (layouts, graph) = (layouts(explanation), graph(explanation));
    let cap = explanation.cap_notice().map(|notice| format!("<p id=\"cap\">{notice}</p>\n"));
    let cap = cap.unwrap_or_default();
    let legend: String =
        legend().map(|(index, band)| format!("<span class=\"s{index}\">{band}</span>")).collect();
    let (unit, id, detail) = if explanation.is_binary() {
        ("byte", "hex", explanation.hex(|text, bits| paint(text, bits, "")))
    } else {
        ("character", "text", explanation.glyphs().map(glyph).collect())
    };
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{name}: where the bits go</title>
<style>
{STYLE}{shades}</style>
</head>
<body>
<h1>{name}</h1>
<dl id="totals">
{totals}
</dl>
{layouts}<h2>Bits per byte along the file</h2>
{graph}
<h2>Cost of each {unit}</h2>
{cap}<p id="legend">{legend} bits. Point at a {unit} for its exact cost.</p>
<pre id="{id}">{detail}</pre>
</body>
</html>
"#
    )
}

fn layouts(explanation: &Explanation) -> String {
    if explanation.layouts.is_empty() {
        return String::new();
    }
    let items: String =
        explanation.layouts.iter().map(|line| format!("<li>{}</li>\n", html(line))).collect();
    format!("<h2>{LAYOUTS_TITLE}</h2>\n<ul id=\"layouts\">\n{items}</ul>\n")
}

fn glyph((glyph, bits): (Glyph, f64)) -> String {
    match glyph {
        Glyph::Character('\n') => paint("", bits, " newline") + "\n",
        Glyph::Character('\t') => paint("\t", bits, ""),
        _ => paint(&glyph.shown(), bits, if glyph.plain().is_some() { "" } else { " escape" }),
    }
}

fn paint(text: &str, bits: f64, classes: &str) -> String {
    format!(
        "<span class=\"s{}{classes}\" title=\"{bits:.2} bits\">{}</span>",
        shade(bits),
        html(text)
    )
}

/// Bars in a unit square that is stretched to the page. The labels are HTML, and keep their shape.
fn graph(explanation: &Explanation) -> String {
    let (bars, bytes) = (explanation.graph.bars(BARS), explanation.graph.bytes());
    let top = ceiling(&bars);
    let rectangle = |class: &str, start: u64, end: u64, height: f64, title: String| {
        let across = |offset: u64| offset as f64 / bytes as f64;
        let (x, width, y) = (across(start), across(end - start), 1.0 - height);
        format!(
            "<rect class=\"{class}\" x=\"{x:.5}\" y=\"{y:.4}\" width=\"{width:.5}\" \
             height=\"{height:.4}\"><title>bytes {start} to {}: {title}</title></rect>\n",
            end - 1
        )
    };
    let mut shapes = String::new();
    if explanation.cap_notice().is_some() {
        let end = explanation.from + explanation.content.len() as u64;
        shapes += &rectangle("shown", explanation.from, end, 1.0, "shown below".into());
    }
    for bar in &bars {
        let title = format!("{:.2} bits per byte", bar.bits_per_byte);
        shapes += &rectangle("bar", bar.bytes.start, bar.bytes.end, bar.bits_per_byte / top, title);
    }
    let (half_top, half_bytes) = (top / 2.0, bytes / 2);
    format!(
        r#"<div id="graph">
<div class="axis bits"><span>{top}</span><span>{half_top}</span><span>0</span></div>
<svg viewBox="0 0 1 1" preserveAspectRatio="none" shape-rendering="crispEdges" role="img" aria-label="Bits per byte along the file">
{shapes}<line x2="1"/><line x2="1" y1="0.5" y2="0.5"/>
</svg>
<div class="axis bytes"><span>0</span><span>{half_bytes}</span><span>{bytes} bytes</span></div>
</div>"#
    )
}
