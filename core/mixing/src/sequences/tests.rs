//! Sizes are compared with the entropy of the source that made the sequences.

use super::Sequences;
use crate::detect::bases::find;
use crate::model::bitwise::Strength;
use crate::specialist_testing::{Random, STRENGTHS, decode_garbage, round_trip};
use alloc::format;
use alloc::vec::Vec;

const BASES: usize = 20_000;
/// What random bases cannot be coded in less than.
const GENOME_BYTES: usize = BASES / 4;

fn size_in_blocks(strength: Strength, content: &[u8], block_len: usize) -> usize {
    let new = || Sequences::new(strength, 2 << 20).unwrap();
    round_trip(content, block_len, new, |model, coder, block, start| {
        model.code(coder, block, 0, start > 0)
    })
}

#[track_caller]
fn assert_size(content: &[u8], least: usize, most: usize) {
    assert_eq!(find(content, false), Some((0..content.len(), false)));
    let size = size_in_blocks(Strength::Balanced, content, content.len());
    assert!((least..most).contains(&size), "{size} bytes");
}

fn genome() -> Vec<u8> {
    let mut random = Random(1);
    (0..BASES).map(|_| b"ACGT"[random.below(4)]).collect()
}

fn reverse_complement(bases: &[u8]) -> Vec<u8> {
    bases
        .iter()
        .rev()
        .map(|base| b"TGCA"[b"ACGT".iter().position(|other| other == base).unwrap()])
        .collect()
}

fn fasta(bases: &[u8], width: usize, line_end: &str) -> Vec<u8> {
    let lines = [b">sequence".as_slice()].into_iter().chain(bases.chunks(width));
    lines.flat_map(|line| [line, line_end.as_bytes()].concat()).collect()
}

/// Reads of 100 bases from either strand, with counting titles and four equally likely scores.
fn reads(count: usize) -> Vec<u8> {
    let (strands, mut random) = ([genome(), reverse_complement(&genome())], Random(2));
    let read = |number: usize| {
        let title = format!("run7.{} length=100\n", 990 + number);
        let bases = &strands[random.below(2)][random.below(BASES - 100)..][..100];
        let scores: Vec<u8> = (0..100).map(|_| b"#-7F"[random.below(4)]).collect();
        [b"@", title.as_bytes(), bases, b"\n+", title.as_bytes(), &scores, b"\n"].concat()
    };
    (0..count).flat_map(read).collect()
}

#[test]
fn repeated_bases_are_paid_for_once() {
    for strength in STRENGTHS {
        let size = size_in_blocks(strength, &genome().repeat(5), 5 * BASES);
        assert!((GENOME_BYTES..GENOME_BYTES * 104 / 100).contains(&size), "{size} bytes");
    }
}

#[test]
fn a_copy_is_followed_across_line_ends_on_either_strand_and_in_either_case() {
    let first = fasta(&genome(), 60, "\n");
    let rna: Vec<u8> =
        genome().iter().map(|&base| if base == b'T' { b'U' } else { base }).collect();
    let copies = [
        fasta(&genome(), 71, "\r\n"),
        fasta(&reverse_complement(&genome()), 80, "\n"),
        fasta(&genome().to_ascii_lowercase(), 60, "\n"),
        fasta(&rna, 60, "\n"),
        fasta(&[&genome()[..9000], &b"N".repeat(9000), &genome()[9000..]].concat(), 60, "\n"),
    ];
    for copy in copies {
        assert_size(&[first.as_slice(), &copy].concat(), GENOME_BYTES, GENOME_BYTES + 300);
    }
}

#[test]
fn a_copy_survives_substitutions_insertions_and_deletions() {
    let (mut random, mut mutant) = (Random(3), Vec::new());
    for base in genome() {
        match random.below(600) {
            0 => {}
            1 => mutant.extend([base, b"ACGT"[random.below(4)]]),
            2..14 => mutant.push(b"ACGT"[random.below(4)]),
            _ => mutant.push(base),
        }
    }
    // The changes themselves take about 450 bytes.
    assert_size(&[genome(), mutant].concat(), GENOME_BYTES + 400, GENOME_BYTES + 850);
}

#[test]
fn reads_cost_their_genome_their_places_and_their_scores() {
    let count = 1000;
    let known = GENOME_BYTES + count * 100 / 4;
    // A read is placed once a dozen of its bases have gone by, and its title costs next to nothing.
    assert_size(&reads(count), known, known + count * 5);
}

#[test]
fn blocks_may_end_anywhere() {
    let content = reads(100);
    for strength in STRENGTHS {
        let whole = size_in_blocks(strength, &content, content.len());
        assert!(size_in_blocks(strength, &content, 97) < whole + 2 * content.len() / 97);
    }
}

#[test]
fn text_that_breaks_the_rules_comes_back() {
    let mut random = Random(4);
    let long_title =
        [b"@".as_slice(), &b"99999999999999999999999:".repeat(40), b"\nAC\n+\nII\n"].concat();
    let mut content = [
        reads(20),
        long_title.repeat(6),
        b"@\n\n+\n\n@a\nAC\nGT\n+\nII\nI\n>".to_vec(),
        random.bytes(3000),
    ]
    .concat();
    for _ in 0..100 {
        let place = random.below(content.len());
        content[place] = b"\n\r@+>N\0"[random.below(7)];
    }
    for strength in STRENGTHS {
        size_in_blocks(strength, &content, 1000);
    }
}

#[test]
fn only_nucleotide_text_is_claimed() {
    let prose = b"A cat can act, and a gnat at a tag cannot.\n".repeat(500);
    let table: Vec<u8> = genome()
        .chunks(40)
        .flat_map(|bases| [b"read\t16\tchr1\t3001\t40M\t*\t", bases, b"\n"].concat())
        .collect();
    let title = b">a short sequence with a long description of where it was found\n";
    let catalogue = genome().chunks(22).flat_map(|bases| [title, bases, b"\n"].concat()).collect();
    for content in [&prose, &table, &catalogue, &Random(5).bytes(20_000)] {
        assert_eq!(find(content, false), None);
    }
    let member = fasta(&genome(), 60, "\n");
    let archive = [&[0; 512], member.as_slice(), &[0; 700], &prose].concat();
    assert_eq!(find(&archive, false), Some((512..512 + member.len(), false)));
}

#[test]
fn garbage_decodes_without_a_panic() {
    for seed in 0..12 {
        let mut model = Sequences::new(STRENGTHS[seed as usize % 3], 2 << 20).unwrap();
        assert!(decode_garbage(seed, 8, |coder, block| model.code(coder, block, 0, false)) > 0);
    }
}
