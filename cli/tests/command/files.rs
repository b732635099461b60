//! Which files are read and written, and what is in them.

use crate::{Folder, TEXT, noise};
use ctxcomp::Options;

#[test]
fn a_file_round_trips_and_the_source_is_kept() {
    let folder = Folder::new();
    folder.ok("ctxcomp text");
    assert_eq!(folder.names(), "text text.ctx");
    let frame = folder.read("text.ctx");
    let options = Options::new().model("balanced:window=1G,index=on".parse().unwrap());
    assert_eq!(frame, ctxcomp::compress(TEXT.as_bytes(), &options).unwrap());
    assert!(frame.len() < TEXT.len() / 3);
    folder.ok("ctxcomp -t text.ctx; rm text; ctxcomp -d text.ctx");
    assert_eq!(folder.names(), "text text.ctx");
    assert_eq!(folder.read("text"), TEXT.as_bytes());
}

#[test]
fn pipes_give_the_same_bytes_however_they_are_fed() {
    Folder::new().ok("ctxcomp text
        ctxcomp <text | cmp - text.ctx
        dd if=text bs=1 status=none | ctxcomp - | cmp - text.ctx
        dd if=text.ctx bs=1 status=none | ctxcomp -d | cmp - text
        ctxcomp -c <(cat text) | ctxcomp -d -o /dev/stdout | cmp - text
        test $(printf '' | ctxcomp | ctxcomp -d | wc -c) = 0");
}

#[test]
fn tar_uses_it_as_a_filter() {
    Folder::new().ok("mkdir -p in/deep out; cp text in/deep; echo hello >in/short
        tar -I ctxcomp -cf default.tar.ctx in
        tar -I 'ctxcomp -1 -T2' -cf fast.tar.ctx in
        ctxcomp -t default.tar.ctx
        tar -I ctxcomp -xf fast.tar.ctx -C out
        diff -r in out/in");
}

#[test]
fn joined_frames_all_decode_and_junk_after_them_is_an_error() {
    let folder = Folder::new();
    folder.ok("echo more >more; (ctxcomp -c text; ctxcomp -1 -c more) >both.ctx
        ctxcomp -dc both.ctx | cmp - <(cat text more)
        ctxcomp -f text more -o joined.ctx; ctxcomp -dc joined.ctx | cmp - <(cat text more)
        echo junk >>both.ctx");
    for flag in ["-d", "-t", "-l"] {
        folder.fails(&format!("ctxcomp {flag} both.ctx"), 1, "junk");
    }
    folder.fails("ctxcomp text more -o lost.ctx", 2, "loses their names");
    assert_eq!(folder.names(), "both.ctx joined.ctx more text");
}

#[test]
fn each_kind_of_bad_stream_has_its_own_message() {
    let folder = Folder::new();
    folder.ok("echo abc | ctxcomp -1 >short.ctx; ctxcomp text");
    for len in 0..folder.read("short.ctx").len() {
        folder.fails(&format!("head -c {len} short.ctx | ctxcomp -d"), 1, "truncated");
    }
    folder.fails("ctxcomp -dc text", 1, "text: not a ctxcomp stream");
    let mut frame = folder.read("text.ctx");
    frame[1000] ^= 1;
    folder.write("bad.ctx", frame);
    assert_eq!(folder.fails("ctxcomp -dc bad.ctx", 1, "corrupt").stdout, "");
    folder.fails("ctxcomp -d text", 1, "does not end in .ctx");
}

#[test]
fn forced_to_standard_output_other_formats_are_copied() {
    Folder::new().ok("ctxcomp text; ctxcomp -dcf text text.ctx | cmp - <(cat text text)");
}

#[test]
fn odd_names_are_files() {
    Folder::new().ok(r#"mkdir odd; cd odd
        names=('two words' -d ./- train $'caf\xe9' $'line\nbreak' $(printf 'n%.0s' {1..251}))
        for name in "${names[@]}"; do echo "$name" >"./$name"; done
        cp -r . ../before
        ctxcomp -1 --rm -- "${names[@]}"
        test ! -e train
        ctxcomp -d --rm -- *.ctx
        diff -r . ../before"#);
}

#[test]
fn bad_files_are_named_and_the_others_are_done() {
    let folder = Folder::new();
    let lines = r"mkdir folder; cp text last; ctxcomp text folder $'gone\xff\e' last";
    let outcome = folder.fails(lines, 1, "ctxcomp: folder: is a directory");
    assert!(outcome.stderr.contains(r"ctxcomp: gone\xff\u{1b}: No such file"), "{outcome:?}");
    assert_eq!(folder.names(), "folder last last.ctx text text.ctx");
}

#[test]
fn text_round_trips_however_it_was_saved() {
    let folder = Folder::new();
    let text = format!("{}Café. Сжатие без потерь. 无损压缩。\n", &TEXT[..3000]);
    let forms = [
        text.replace('\n', "\r\n").into_bytes(),
        format!("\u{feff}{text}").into_bytes(),
        text.chars().map(|letter| u8::try_from(letter).unwrap_or(b'?')).collect(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for form in forms {
        folder.write("form", form);
        folder.ok("ctxcomp -f form; ctxcomp -dc form.ctx | cmp - form");
        assert!(folder.read("form.ctx").len() < text.len() / 2);
    }
}

#[test]
fn random_bytes_hardly_grow() {
    let folder = Folder::new();
    folder.write("noise", noise(1 << 20));
    folder.ok("ctxcomp -1 noise; ctxcomp -dc noise.ctx | cmp - noise");
    assert!(folder.read("noise.ctx").len() <= (1 << 20) + 64);
}

#[test]
fn long_runs_of_zeros_become_holes() {
    let folder = Folder::new();
    folder.write("disk", [&b"a"[..], &[0; 2_000_000], b"b", &[0; 1_000_001]].concat());
    folder.ok("ctxcomp -1 disk; ctxcomp -d disk.ctx -o named; ctxcomp -dc disk.ctx >redirected
        ctxcomp -dc disk.ctx >>appended; ctxcomp -d --no-sparse disk.ctx -o full
        (echo; ctxcomp -dc disk.ctx; echo) >between; cmp between <(echo; cat disk; echo)
        tr '\\0' x <disk >over; ctxcomp -dc disk.ctx 1<>over
        for file in named redirected appended full over; do cmp disk $file; done");
    let is_sparse =
        |name| std::os::unix::fs::MetadataExt::blocks(&folder.path(name).metadata().unwrap()) < 400;
    assert_eq!(
        ["named", "redirected", "between", "full"].map(is_sparse),
        [true, true, true, false]
    );
}
