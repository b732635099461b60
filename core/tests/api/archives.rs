//! The members of a tar: listing, fetching, and rescuing them.

use crate::format::parse;
use crate::inputs::{Random, text};
use crate::{frame, options};
use ctxcomp::{
    Archive, Error, ErrorKind, MemberKind, Options, decompress, recover, rescue_tar, scrub,
};
use std::io::Cursor;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const PLAIN: &str = "order-2-0:block=4K,segment=16K";
const INDEXED: &str = "order-2-0:block=4K,segment=16K,index=on";

/// A header and its padded data.
fn entry(name: &[u8], kind: u8, link: &[u8], data: &[u8]) -> Vec<u8> {
    let mut header = vec![0; 512];
    let mut put = |at: usize, field: &[u8]| header[at..][..field.len()].copy_from_slice(field);
    put(0, &name[..name.len().min(100)]);
    put(124, format!("{:011o}\0{:011o}\0        ", data.len(), 1_700_000_000).as_bytes());
    put(156, &[&[kind], link].concat());
    put(257, b"ustar\x0000");
    sealed(header, data)
}

fn sealed(mut header: Vec<u8>, data: &[u8]) -> Vec<u8> {
    header[148..156].fill(b' ');
    let sum: u32 = header.iter().map(|&byte| u32::from(byte)).sum();
    header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    [&header, data, &vec![0; data.len().wrapping_neg() % 512]].concat()
}

fn file(name: &str, data: &[u8]) -> Vec<u8> {
    entry(name.as_bytes(), b'0', b"", data)
}

fn pax(kind: u8, records: &[(&str, &str)]) -> Vec<u8> {
    let record = |(key, value): &(&str, &str)| {
        let len = key.len() + value.len() + 3;
        format!("{} {key}={value}\n", len + if len < 98 { 2 } else { 3 })
    };
    entry(b"header", kind, b"", records.iter().map(record).collect::<String>().as_bytes())
}

fn tar(members: &[Vec<u8>]) -> Vec<u8> {
    [members.concat(), vec![0; 1024]].concat()
}

/// Forty files in two folders.
pub fn tree() -> Vec<Vec<u8>> {
    let (words, mut random) = (text(99_000), Random(1));
    let mut data = || &words[random.below(90_000) as usize..][..random.below(5000) as usize];
    (0..40).map(|nth| file(&format!("./src/{}/file{nth}", nth / 20), data())).collect()
}

fn open(stream: Vec<u8>, options: &Options) -> Archive<Cursor<Vec<u8>>> {
    Archive::new(Cursor::new(stream), options).unwrap()
}

fn fetched(archive: &mut Archive<Cursor<Vec<u8>>>, names: &[&str]) -> Result<Vec<u8>, Error> {
    let mut part = Vec::new();
    archive.write_tar(names, &mut part).map(|()| part).map_err(|cause| cause.downcast().unwrap())
}

#[test]
fn every_dialect_is_listed_with_and_without_an_index() {
    let (long, longer) = ("deep/".repeat(30) + "é", "d/".repeat(90) + "gnu");
    let mut prefixed = file("tail", b"");
    prefixed[345..349].copy_from_slice(b"head");
    let mut sparse = entry(b"holes", b'S', b"", &[1; 600])[..512].to_vec();
    sparse[482..488].copy_from_slice(b"\x0177777");
    let members = [
        entry(b"folder/", b'5', b"", b""),
        [pax(b'x', &[("path", &long), ("mtime", "-5.25")]), file("short", b"pax")].concat(),
        [entry(b"././@LongLink", b'L', b"", longer.as_bytes()), file(&longer, b"long")].concat(),
        sealed(prefixed, b""),
        [sealed(sparse, b""), vec![0; 512], vec![1; 1024]].concat(),
        [pax(b'x', &[("GNU.sparse.name", "real"), ("GNU.sparse.realsize", "99")]), file("0", b"1")]
            .concat(),
        entry(b"not \xFF text", b'1', b"head/tail", b""),
    ];
    let global = pax(b'g', &[("comment", "for all")]);
    let content = [global.clone(), tar(&members)].concat();
    let expected = [
        (&b"folder/"[..], MemberKind::Folder, 0),
        (long.as_bytes(), MemberKind::File, 3),
        (longer.as_bytes(), MemberKind::File, 4),
        (b"head/tail", MemberKind::File, 0),
        (b"holes", MemberKind::Sparse, 0o77777),
        (b"real", MemberKind::Sparse, 99),
        (b"not \xFF text", MemberKind::HardLink, 0),
    ];
    for spec in [PLAIN, INDEXED] {
        let stream = frame(spec, &content);
        assert!(decompress(&stream, &Options::new()).unwrap() == content);
        let mut archive = open(stream, &Options::new());
        let found = archive.members().iter().map(|it| (&it.name[..], it.kind, it.size));
        assert!(found.eq(expected) && archive.is_indexed() == (spec == INDEXED));
        assert_eq!([archive.members()[0].time, archive.members()[1].time], [1_700_000_000, -5]);
        assert!(fetched(&mut archive, &["."]).unwrap() == content);
        let mut linked = Vec::new();
        archive.write_tar(&[b"not \xFF text"], &mut linked).unwrap();
        assert!(linked == tar(&[global.clone(), members[3].clone(), members[6].clone()]));
        let mut data = Vec::new();
        archive.write_member(long.as_bytes(), &mut data).unwrap();
        assert!(data == b"pax" && archive.write_member(b"folder", &mut data).is_err());
    }
}

#[test]
fn listing_decodes_nothing_and_a_member_only_its_segment() {
    let members = tree();
    let stream = frame(INDEXED, &tar(&members));
    for threads in [1, 3] {
        let decoded = Arc::new(AtomicU64::new(0));
        let counted = decoded.clone();
        let options = Options::new()
            .threads(threads)
            .progress(move |len| _ = counted.fetch_add(len, Relaxed));
        let mut archive = open(stream.clone(), &options);
        assert_eq!((archive.members().len(), decoded.load(Relaxed)), (40, 0));
        assert!(fetched(&mut archive, &["src/1/file30"]).unwrap() == tar(&members[30..31]));
        assert!((1..=16_384).contains(&decoded.load(Relaxed)));
        assert!(
            fetched(&mut archive, &["src/1/", "./src/0/file19"]).unwrap() == tar(&members[19..])
        );
        let error = fetched(&mut archive, &["src/0", "src/0/file\n"]).unwrap_err();
        assert!(error.kind() == ErrorKind::BadOption && error.message().contains(r"src/0/file\n"));
    }
}

#[test]
fn segments_end_between_members() {
    let (content, mut position) = (tar(&tree()), 0);
    let stream = frame("order-2-0:block=2K,segment=16K,index=on", &content);
    let offsets: Vec<_> =
        open(stream.clone(), &Options::new()).members().iter().map(|it| it.offset).collect();
    assert!(parse(&stream)[0].segment_headers > 5);
    for block in &parse(&stream)[0].blocks {
        assert!(!block.starts_segment || offsets.contains(&position) || position > offsets[39]);
        position += block.content_len as u64;
    }
}

#[test]
fn a_malformed_tar_is_kept_exactly_with_an_index_of_its_sound_part() {
    let members = tree();
    let garbled = [members[..9].concat(), text(999), members[9..].concat()].concat();
    let cut = members[..9].concat().split_last_chunk::<512>().unwrap().0.to_vec();
    for (content, count) in [(garbled, 9), (cut.clone(), 9), (text(3000), 0)] {
        let stream = frame(INDEXED, &content);
        assert!(decompress(&stream, &Options::new()).unwrap() == content);
        assert_eq!(open(stream, &Options::new()).members().len(), count);
    }
    let error = fetched(&mut open(frame(INDEXED, &cut), &Options::new()), &["src/0/file8"]);
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Truncated);
}

#[test]
fn damage_names_its_members_and_the_others_are_rescued() {
    let mut members = tree();
    // A tar inside the tar, whose members are not the outer one's.
    members.insert(20, file("inner.tar", &tar(&[file("x", &text(20_000)), file("y", b"y")])));
    members.push(entry(b"link", b'1', b"inner.tar", b""));
    let content = tar(&members);
    for spec in [PLAIN, INDEXED] {
        let stream = frame(spec, &content);
        for at in (1500..stream.len() - 1500).step_by(997) {
            let mut damaged = stream.clone();
            damaged[at..at + 40].fill(0);
            let (recovery, mut rescued) = (recover(&damaged, &Options::new()).unwrap(), Vec::new());
            let (lost, touched) = (&recovery.lost, &recovery.touched);
            let found = rescue_tar(Cursor::new(&recovery.content), lost, touched, &mut rescued);
            if lost.first().is_some_and(|lost| lost.start < 512) && touched.is_empty() {
                continue;
            }
            let (mut sound, mut end) = (Vec::new(), 0);
            for (nth, member) in members.iter().enumerate() {
                let start = end;
                end += member.len() as u64;
                let is_hit = lost.iter().any(|lost| lost.start < end && lost.end > start);
                if !is_hit && (nth < 41 || sound.contains(&members[20])) {
                    sound.push(member.clone());
                }
            }
            assert_eq!(found.unwrap().unwrap().kept, sound.len() as u64, "{spec}, {at}");
            assert!(rescued == tar(&sound), "{spec}, {at}");
            let scrubbed = scrub(Cursor::new(&damaged), &Options::new()).unwrap();
            assert!(touched.iter().all(|member| scrubbed.touched.contains(member)));
            assert!(spec == INDEXED || touched.is_empty());
        }
    }
    let mut damaged = frame(INDEXED, &content);
    damaged[99] ^= 1;
    assert_eq!(recover(&damaged, &options(PLAIN)).unwrap().touched[0].name, b"./src/0/file0");
}
