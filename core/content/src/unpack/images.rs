//! What the headers of PNG, PDF and TIFF files say of the filters inside the streams that follow them.

use super::differences::Differences;
use super::rows::Rows;
use crate::parse::{self, Bookmark, File, RowPredictor};
use ctxcomp_base::layout::{Layout, Picture};

/// What the content of a deflate stream has been through.
#[derive(Clone, Copy)]
pub(super) enum Filters {
    Rows(Rows),
    Differences(Differences),
}

#[derive(Clone, Copy)]
struct Png {
    picture: Picture,
    height: u32,
    is_interlaced: bool,
}

/// The strips of a TIFF file that are still to come, and the bytes of each.
#[derive(Clone, Copy)]
struct Strips {
    next: Differences,
    count: usize,
    len: u64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Images {
    png: Option<Png>,
    /// For the next PNG chunks, and for the very next stream.
    pub in_chunks: Option<Filters>,
    pub next: Option<Filters>,
    strips: Option<Strips>,
}

/// The bytes of an IHDR chunk, and those of an fcTL chunk up to its height.
pub(super) const IMAGE_HEADER: usize = 13;
pub(super) const FRAME_HEADER: usize = 12;

fn word(bytes: &[u8]) -> u32 {
    u32::from_be_bytes(bytes.first_chunk().copied().unwrap_or_default())
}

impl Images {
    pub fn pass_png_header(&mut self, header: &[u8; IMAGE_HEADER], reads_passes: bool) {
        const PALETTE: u8 = 3;
        let [.., depth, colour, _, _, interlace] = *header;
        let channels = match colour {
            0 | PALETTE => 1,
            4 => 2,
            2 => 3,
            _ => 4,
        };
        let (width, big_endian, palette) = (word(header), depth > 8, colour == PALETTE);
        let picture = Picture { width, channels, depth, big_endian, palette, padding: 0 };
        let png = Png { picture, height: word(&header[4..]), is_interlaced: interlace != 0 };
        self.expect_png(Some(png).filter(|png| reads_passes || !png.is_interlaced));
    }

    /// A frame of an animation has a size of its own.
    pub fn pass_frame_header(&mut self, header: &[u8; FRAME_HEADER]) {
        let (width, height) = (word(&header[4..]), word(&header[8..]));
        self.expect_png(self.png.map(|png| Png {
            picture: Picture { width, ..png.picture },
            height,
            ..png
        }));
    }

    fn expect_png(&mut self, png: Option<Png>) {
        let rows = png.and_then(|png| match png.is_interlaced {
            true => Rows::interlaced(png.picture, png.height, 0),
            false => Rows::new(png.picture),
        });
        (self.png, self.in_chunks) = (png, rows.map(Filters::Rows));
    }

    /// Reads the directories of a TIFF file as far as they are in view, and returns the work it took.
    pub fn pass_tiff_header(&mut self, bytes: &[u8]) -> u64 {
        let mut file = File::new(bytes, Bookmark::default());
        if parse::tiff(&mut file).is_ok()
            && let [first, others @ ..] = &file.regions[..]
            && first.packings == 2
        {
            let count = 1 + others
                .iter()
                .take_while(|strip| strip.packings == 2 && strip.layout == first.layout)
                .count();
            let len = others.first().map_or(0, |second| second.offset);
            self.strips = Differences::new(first.layout).map(|next| Strips { next, count, len });
        }
        file.work()
    }

    /// Takes note of a stream that follows `before`, which may be an object of a PDF file, or a strip.
    pub fn pass_stream(&mut self, before: &[u8]) {
        let of_pdf =
            parse::predicted_image(before).and_then(|(predictor, picture)| match predictor {
                RowPredictor::Png => Rows::new(picture).map(Filters::Rows),
                RowPredictor::Tiff => {
                    Differences::new(Layout::Pixels(picture)).map(Filters::Differences)
                }
            });
        self.next = self.next.or(of_pdf).or_else(|| self.take_strip());
    }

    fn take_strip(&mut self) -> Option<Filters> {
        let strips = self.strips.as_mut().filter(|strips| strips.count > 0)?;
        let strip = strips.next;
        strips.count -= 1;
        strips.next.offset = (strip.offset + strips.len) % parse::Region::MAX_END;
        Some(Filters::Differences(strip))
    }
}
