use super::code::read_copies;
use super::predictor::{Field, Predictor};
use super::{Bounds, Copies, Copy, Piece, read_primer, write_copies};
use crate::coder::Recorder;
use crate::error::{ErrorKind, Result};
use crate::inputs::Random;
use crate::interrupt::Interrupt;
use crate::repeats::copy::Edit;
use alloc::vec::Vec;

const BOUNDS: Bounds = Bounds { reference_len: 1024, position: 5000, window: 4000 };
const LEN: usize = 2000;

/// What a decoder makes of copies that were written for wider bounds than it has.
fn read_back(copies: &Copies, bounds: Bounds) -> Result<Copies> {
    let never = Interrupt::default();
    let wide = Bounds { position: 1 << 40, window: 1 << 40, ..bounds };
    let code = write_copies(&[], copies, wide, LEN, LEN, &never)?.unwrap();
    let mut found = Copies::default();
    read_copies(&code, bounds, LEN, LEN - copies.covered(), &never, |piece| {
        match piece {
            Piece::Copy(copy) => found.copies.push(copy),
            Piece::Edit(edit) => found.edits.push(edit),
            Piece::Literals(_) => {}
        }
        Ok(())
    })?;
    Ok(found)
}

fn one(start: u32, end: u32, distance: u64) -> Copies {
    Copies { copies: [Copy { start, end, distance }].into(), edits: Vec::new() }
}

#[test]
fn a_copy_must_come_from_the_window_or_the_reference() {
    for sound in [one(10, 500, 4000), one(0, 2000, 1), one(0, 1024, 6024), one(7, 8, 5008)] {
        assert_eq!(read_back(&sound, BOUNDS), Ok(sound));
    }
    for (copies, cause) in [
        (one(10, 500, 4001), "past the window"),
        (one(0, 100, 6025), "before the start"),
        (one(0, 1025, 6024), "past the end of the reference"),
    ] {
        let error = read_back(&copies, BOUNDS).unwrap_err();
        assert!(error.kind() == ErrorKind::Corrupt && error.message().contains(cause), "{error}");
    }
}

#[test]
fn any_code_gives_sound_pieces_or_an_error() {
    let (mut random, never, mut from_the_future) = (Random(1), Interrupt::default(), 0);
    for _ in 0..3000 {
        let len = 1 + random.below(40) as usize;
        let (code, mut reached) = (random.bytes(len), 0);
        let result = read_copies(&code, BOUNDS, LEN, 1500, &never, |piece| {
            match piece {
                Piece::Literals(range) => {
                    assert_eq!(core::mem::replace(&mut reached, range.end), range.start)
                }
                Piece::Copy(copy) => {
                    let source = BOUNDS.source(&copy);
                    assert!(
                        (1..=4000).contains(&copy.distance) || source + copy.len() as u64 <= 1024
                    );
                    assert_eq!(
                        core::mem::replace(&mut reached, copy.end as usize),
                        copy.start as usize
                    );
                }
                Piece::Edit(edit) => assert!((edit.at as usize) < reached),
            }
            assert!(reached <= LEN);
            Ok(())
        });
        from_the_future +=
            usize::from(result.is_err_and(|error| error.message().contains("future")));
        let _ = read_primer(&code, BOUNDS, LEN, &never, |piece| {
            assert!(piece.start < piece.end && piece.end <= 1024);
            Ok(())
        });
    }
    assert!(from_the_future > 0);
}

#[test]
fn edits_that_recur_cost_next_to_nothing() {
    let len = 500_000;
    let edits = (0..1000).map(|nth| Edit { at: 500 * nth + 7, delta: 3 }).collect();
    let copies = Copies { edits, ..one(0, len as u32, 1 << 20) };
    let bounds = Bounds { reference_len: 0, position: 1 << 20, window: 1 << 20 };
    let code = write_copies(&[], &copies, bounds, len, len, &Interrupt::default());
    assert!(code.unwrap().unwrap().len() < 40);
}

#[test]
fn the_predictor_comes_near_the_entropy() {
    let (mut random, mut recorder) = (Random(1), Recorder::default());
    let mut predictor = Predictor::new(1 << 20).unwrap();
    // Three bits of chance, above nine that never change.
    for _ in 0..5000 {
        let value = u64::from(8 + random.below(8)) << 9 | 0x155;
        assert_eq!(predictor.number(&mut recorder, Field::new(0, [0; _]), value), value);
    }
    assert!((3.0..3.1).contains(&(recorder.bits() / 5000.0)), "{}", recorder.bits());
}
