//! Verifying, scrubbing, and mending with parity.

use crate::{Folder, TEXT, noise};

/// A folder with `data`, and with `whole.ctx`, which has parity and many blocks.
fn protected() -> Folder {
    let folder = Folder::new();
    folder.write("data", [TEXT.as_bytes(), &noise(200_000)].concat());
    folder.ok("cat data | ctxcomp -m fast:block=16K --long --parity | cat >whole.ctx");
    folder
}

/// Copies `whole.ctx` to `damaged.ctx`, without `len` bytes from `start` on.
fn lose(folder: &Folder, start: usize, len: usize) {
    let mut file = folder.read("whole.ctx");
    file[start..start + len].fill(0);
    folder.write("damaged.ctx", file);
}

#[test]
fn a_lost_sector_is_found_and_mended_wherever_it_lies() {
    let folder = protected();
    let len = folder.read("whole.ctx").len();
    assert!(folder.ok("ctxcomp --scrub whole.ctx").contains("sound, with a margin of 10.0 KiB"));
    for start in [0, len / 2, len - 4096] {
        lose(&folder, start, 4096);
        folder.fails("ctxcomp --scrub damaged.ctx", 1, "within repair");
        folder.ok("cat damaged.ctx | ctxcomp --repair -c | cmp - whole.ctx");
        folder.ok("ctxcomp --recover -c damaged.ctx | cmp - data");
    }
}

#[test]
fn a_file_is_mended_while_it_is_decompressed() {
    let folder = protected();
    for start in [0, 150_000] {
        lose(&folder, start, 4096);
        folder.fails("ctxcomp -dc damaged.ctx | cmp - data", 0, "warning");
        folder.fails("ctxcomp -df damaged.ctx; cmp damaged data", 0, "--repair");
        folder.fails("ctxcomp -t damaged.ctx", 1, "--repair");
    }
}

#[test]
fn damage_beyond_repair_changes_nothing() {
    let folder = protected();
    lose(&folder, 50_000, 20_000);
    folder.fails("ctxcomp --scrub damaged.ctx", 1, "beyond repair; --recover");
    for job in ["--repair", "-d"] {
        folder.fails(&format!("ctxcomp {job} damaged.ctx -fo text"), 1, "--recover");
    }
    folder.fails("ctxcomp --parity damaged.ctx", 1, "repair it first");
    assert_eq!(folder.read("text"), TEXT.as_bytes());
    assert_eq!(folder.read("damaged.ctx").len(), folder.read("whole.ctx").len());
    folder.fails("ctxcomp --repair damaged.ctx", 2, "-o");
}

#[test]
fn a_file_of_any_format_gets_parity_without_being_coded_again() {
    let folder = Folder::new();
    for model in ["tiny", "fast-2", "fast"] {
        folder.ok(&format!(
            "ctxcomp -m {model} text -fo plain.ctx; cp -p plain.ctx whole.ctx
            ctxcomp --parity=20 whole.ctx; ctxcomp --parity=20 -c plain.ctx | cmp - whole.ctx
            cmp -n $(wc -c <plain.ctx) plain.ctx whole.ctx; test ! whole.ctx -nt plain.ctx
            ctxcomp -dc whole.ctx | cmp - text"
        ));
        folder.fails("ctxcomp --parity whole.ctx", 0, "skipped");
        lose(&folder, 0, 500);
        folder.ok("ctxcomp --repair damaged.ctx -fo back.ctx; cmp back.ctx whole.ctx");
    }
    folder.ok("ctxcomp -zc --parity plain.ctx | ctxcomp -d --parity | cmp - plain.ctx");
    folder.fails("head -c 99 plain.ctx >cut.ctx; ctxcomp --parity cut.ctx", 1, "truncated");
}

#[test]
fn a_scrub_goes_through_folders_and_needs_no_reference() {
    let folder = Folder::new();
    folder.ok("mkdir all; seq 999 | ctxcomp --patch-from text >whole.ctx; cp whole.ctx text all");
    assert_eq!(folder.ok("ctxcomp --scrub -r all"), "all/whole.ctx: sound, without parity\n");
    lose(&folder, 60, 9);
    let said = folder.fails("ctxcomp --scrub --json damaged.ctx whole.ctx", 1, "without parity");
    let states: Vec<_> = said.stdout.lines().map(|line| line.contains("\"sound\"")).collect();
    assert_eq!(states, [false, true]);
}

#[test]
fn rm_verifies_unless_it_is_told_not_to() {
    let folder = Folder::new();
    let peak = |flags: &str| -> u64 {
        let lines = format!(
            "cp text copy; /usr/bin/time -f %M ctxcomp -fT1 -m dmc:block=16K {flags} copy 2>&1"
        );
        folder.ok(&lines).trim().parse().unwrap()
    };
    folder.write("text", noise(200_000));
    // The decoder's model shows in the memory, and nothing else tells the two apart.
    let plain = peak("").max(peak("--rm --no-verify"));
    let verified = peak("--verify").min(peak("--rm"));
    assert!(verified > plain + 1000, "{verified} and {plain} KiB");
}
