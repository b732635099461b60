//! Far repeats and where their history is kept, patches, and recovery.

use crate::{Folder, TEXT, noise};

const HALF: usize = 6 << 20;
/// A quick model that leaves most of this limit to history, which is still less than `HALF`.
const TIGHT: &str = "-T1 -m fast:memory=4M,block=64K --long --memory-limit 8M";

/// `twice` holds the same noise twice, further apart than history stays in memory.
fn with_far_repeat() -> Folder {
    let folder = Folder::new();
    folder.write("twice", noise(HALF).repeat(2));
    folder
}

#[test]
fn the_window_is_on_unless_a_model_is_named() {
    let folder = Folder::new();
    for (flags, window) in [
        ("", 1u64 << 30),
        ("-1", 1 << 30),
        ("-m tiny -1", 1 << 30),
        ("-m fast", 0),
        ("--no-long", 0),
        ("--long --no-long", 0),
        ("-m fast:window=1M", 1 << 20),
        ("-m fast:window=1M --no-long", 0),
        ("-m ppmc --no-long --long", 1 << 30),
        ("--long=8G", 8 << 30),
        ("--long=27", 1 << 27),
    ] {
        let object = folder.ok(&format!("ctxcomp {flags} -c text | ctxcomp -l --json"));
        assert!(object.contains(&format!(r#""window":{window},"#)), "{flags}: {object}");
    }
    assert!(folder.ok("ctxcomp --long=8G -c text | ctxcomp -l").contains(" balanced:window=8G "));
    assert!(folder.ok("ctxcomp -c text | ctxcomp -lv").contains("format 3, window 1G"));
    folder.fails("ctxcomp --long=9999T text", 2, "window");
    folder.ok("tar -I 'ctxcomp --long=1M' -cf all.ctx text; tar -I 'ctxcomp --long=1M' -xOf all.ctx | cmp - text");
}

#[test]
fn files_hold_their_own_history() {
    let folder = with_far_repeat();
    folder.ok(&format!(
        "export TMPDIR=/nowhere; ctxcomp {TIGHT} twice; cat text twice >late
        (head -c {} >/dev/null; ctxcomp {TIGHT}) <late | cmp - twice.ctx
        ctxcomp -m fast:memory=4M text
        ctxcomp -df --memory-limit 8M text.ctx twice.ctx -o joined; cmp joined late",
        TEXT.len()
    ));
    assert!(folder.read("twice.ctx").len() < HALF + HALF / 500);
}

#[test]
fn pipes_keep_history_in_a_file_without_a_name() {
    let folder = with_far_repeat();
    folder.ok(&format!(
        "export TMPDIR=$PWD; ctxcomp {TIGHT} twice; cat twice | ctxcomp {TIGHT} | cmp - twice.ctx
        ctxcomp -dc --memory-limit 8M twice.ctx | cmp - twice"
    ));
    let full = format!("ulimit -f 100; cat twice | ctxcomp {TIGHT} | wc -c");
    assert!(folder.fails(&full, 1, "temporary file").stderr.contains("TMPDIR"));
    folder.fails(
        &format!("cat twice | TMPDIR=/nowhere ctxcomp {TIGHT} -fo twice.ctx"),
        1,
        "TMPDIR",
    );
    folder.ok("ctxcomp -t twice.ctx");
    assert_eq!(folder.names(), "text twice twice.ctx");
}

#[test]
fn an_index_past_the_limit_goes_to_a_file_and_finds_the_same() {
    let folder = Folder::new();
    let once = noise(4 * HALF);
    folder.write("twice", [&once[..], &once[..1 << 20]].concat());
    folder.fails(&format!("TMPDIR=/nowhere ctxcomp {TIGHT} twice"), 1, "temporary file");
    folder.ok(&format!(
        "ctxcomp {TIGHT} twice; TMPDIR=/nowhere ctxcomp {TIGHT} --memory-limit 1G -c twice | cmp - twice.ctx"
    ));
    assert!(folder.read("twice.ctx").len() < 4 * HALF + 30_000);
}

#[test]
#[cfg(target_os = "linux")]
fn history_goes_to_a_file_when_the_system_has_no_more_memory() {
    let line = "ulimit -v 100000; head -c 100M /dev/zero | ctxcomp -1 -T1 | ctxcomp -d -T1 | wc -c";
    assert_eq!(Folder::new().ok(line).trim(), (100 << 20).to_string());
}

#[test]
fn a_patch_is_small_and_needs_its_reference() {
    let folder = Folder::new();
    folder.write("new", TEXT.replacen("Licensor", "Giver", 2));
    folder.ok(
        "ctxcomp --patch-from text new; ctxcomp --patch-from=<(cat text) -c new | cmp - new.ctx",
    );
    assert!(folder.read("new.ctx").len() < 120);
    assert!(folder.ok("ctxcomp -l new.ctx").contains(&format!("patch for {} bytes", TEXT.len())));
    folder.fails("ctxcomp -t new.ctx", 1, "--patch-from");
    assert_eq!(
        folder.fails("ctxcomp -dc --patch-from new new.ctx", 1, "wrong reference").stdout,
        ""
    );
    folder.fails("ctxcomp --patch-from - <text", 2, "standard input");
    folder.ok("ctxcomp -df --patch-from text new.ctx -o text; cmp text new");
}

#[test]
fn a_chain_of_patches_needs_no_plain_copies() {
    let folder = Folder::new();
    folder.ok("ctxcomp text -o mon; sed s/Licensor/Giver/ text | ctxcomp --patch-from mon -o tue
        sed s/Licensor/Giver/ text | tail -n +3 | tee last | ctxcomp --patch-from mon --patch-from tue -o wed
        ctxcomp -dc --patch-from mon --patch-from tue wed | cmp - last");
    assert!(folder.read("wed").len() < 80);
    folder.fails("ctxcomp -dc --patch-from mon wed", 1, "ctxcomp: mon: wrong reference");
    folder.fails("ctxcomp -dc --patch-from tue wed", 1, "ctxcomp: tue: missing reference");
    let cut =
        folder.fails("truncate -s -9 mon; ctxcomp --patch-from mon -c last", 1, "ctxcomp: mon: ");
    assert_eq!(cut.stdout, "");
}

#[test]
fn what_decompressing_will_need_is_never_removed_or_replaced() {
    let folder = Folder::new();
    folder.fails("ctxcomp --rm --patch-from text text", 1, "not removed");
    folder.fails("echo new | ctxcomp --patch-from text -fo text", 1, "needed to decompress");
    folder.fails("ctxcomp --train text; ctxcomp --rm -D dictionary dictionary", 1, "not removed");
    assert_eq!(folder.names(), "dictionary dictionary.ctx text text.ctx");
    assert_eq!(folder.read("text"), TEXT.as_bytes());
}

#[test]
fn recovery_writes_what_is_sound_and_lists_the_rest() {
    let folder = Folder::new();
    folder
        .ok("ctxcomp -m fast:segment=4K text; ctxcomp --recover text.ctx -o whole; cmp whole text");
    let mut frame = folder.read("text.ctx");
    frame[200] ^= 1;
    folder.write("bad.ctx", &frame);
    for line in
        ["--recover bad.ctx", "--recover -fo piped < <(cat bad.ctx)", "-t --recover bad.ctx"]
    {
        folder.fails(&format!("ctxcomp {line}"), 1, "lost bytes 0 to 4095");
    }
    let expected = [&[0; 4096], &TEXT.as_bytes()[4096..]].concat();
    assert!(folder.read("bad") == expected && folder.read("piped") == expected);

    let cut = folder.fails("head -c -50 text.ctx | ctxcomp --recover", 1, "lost").stdout;
    assert!(cut.starts_with(&TEXT[..8192]));
    folder.fails("ctxcomp --recover -f bad.ctx -o bad.ctx", 1, "both input and output");
    folder.fails("ctxcomp --recover --rm bad.ctx", 2, "--rm");
    folder.fails("ctxcomp --recover text -o none", 1, "not a ctxcomp");
    folder.fails("ctxcomp -t bad.ctx", 1, "--recover");
    assert_eq!(
        (folder.read("bad.ctx"), folder.names()),
        (frame, "bad bad.ctx piped text text.ctx whole".into())
    );
}

#[test]
fn layouts_are_listed_and_explained() {
    let folder = Folder::new();
    let wave = (0..20_000)
        .flat_map(|at| ((f64::from(at) / 9.0).sin().mul_add(9000.0, 0.5) as i16).to_le_bytes());
    folder.write("samples", Vec::from_iter(wave));
    folder.ok("ctxcomp -m turbo:layout=i16 samples");
    for job in [
        "-lv samples.ctx",
        "-l --json samples.ctx",
        "--explain samples",
        "--explain --color samples",
    ] {
        let said = folder.ok(&format!("ctxcomp -m turbo:layout=i16 {job}"));
        assert!(said.contains(" i16"), "{job}: {said}");
    }
    assert!(!folder.ok("ctxcomp --explain text").contains("Layouts"));
}

#[test]
fn segments_are_counted_as_they_are_written_even_where_damaged() {
    let folder = Folder::new();
    folder.ok("cat text text text | ctxcomp -m fast:segment=4K --long >thrice.ctx");
    let mut frame = folder.read("thrice.ctx");
    frame[500] ^= 1;
    folder.write("thrice.ctx", &frame);
    let written = 1 + frame.windows(4).filter(|bytes| bytes == b"\x89CXG").count();
    assert!(
        written < 9
            && folder.ok("ctxcomp -lv thrice.ctx").contains(&format!("segments {written}\n"))
    );
}
