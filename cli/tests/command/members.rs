//! Listing and fetching the members of a tar, ranges, and what recovery makes of a tar.

use crate::{Folder, TEXT, noise};

/// `src` holds 30 files, a hard link, a sparse file, and names that are long or no text.
fn with_tree() -> Folder {
    let folder = Folder::new();
    folder.ok("mkdir -p src/a src/b out");
    for nth in 0..30 {
        let content = [&TEXT.as_bytes()[nth * 99..][..3000], &noise(nth * 40)].concat();
        folder.write(&format!("src/{}/{nth}", ["a", "b"][nth % 2]), content);
    }
    folder.ok(r"ln src/a/0 src/b/link; truncate -s 1M src/holes; echo end >> src/holes
        echo long > src/$(printf 'n%.0s' {1..150}); echo odd > src/$'\e[2J\xff'");
    folder
}

#[test]
fn members_are_those_that_tar_lists_in_every_dialect() {
    let folder = with_tree();
    for dialect in ["gnu", "pax"] {
        folder.ok(&format!("tar -I ctxcomp --format={dialect} --sort=name -Scf a.tar.ctx src"));
        folder.ok("diff <(ctxcomp --members a.tar.ctx | grep -vF '[2J') <(tar -I ctxcomp -tf a.tar.ctx | grep -vF '[2J')");
        folder.ok("rm -r out; mkdir out; ctxcomp -dc --member src/b --member src/holes a.tar.ctx | tar -xC out");
        folder.ok("diff -r src/b out/src/b; cmp src/holes out/src/holes; [ $(ls out/src/a) = 0 ]");
    }
    assert!(folder.ok("ctxcomp --members a.tar.ctx").contains("src/\\x1b[2J\\xff\n"));
    assert!(
        folder.ok("ctxcomp --members --json < a.tar.ctx").contains(r#""name":"src/\u001b[2J�""#)
    );
    folder.ok("touch -d '2001-02-03 04:05:06Z' text; tar -c text | ctxcomp > b.ctx");
    let line = folder.ok("ctxcomp --members -v b.ctx");
    assert_eq!(line, format!("{:>12}  2001-02-03 04:05:06  {:>12}  text\n", TEXT.len(), 0));
}

#[test]
fn without_an_index_it_works_and_says_why_it_is_slow() {
    let folder = with_tree();
    folder.ok("tar -c src | ctxcomp -m fast > a.ctx; ctxcomp text");
    assert!(folder.fails("ctxcomp --members a.ctx", 0, "no index").stdout.contains("src/a/8\n"));
    folder.fails("ctxcomp -dc --member src/a/8 a.ctx | tar -xO | cmp - src/a/8", 0, "no index");
    folder.fails("ctxcomp -d --member src/c a.ctx -o part", 1, r#"no member "src/c""#);
    folder.fails("ctxcomp --members text.ctx", 1, "no tar");
    folder.fails("ctxcomp --member src a.ctx", 2, "-d");
    assert!(!folder.path("part").exists());
}

#[test]
fn a_range_is_cut_to_the_content() {
    let folder = Folder::new();
    folder.ok("ctxcomp -m tiny:segment=1K text");
    let len = TEXT.len();
    for (range, expected) in [
        ("2000:3K", 2000..5072),
        ("9000", 9000..len),
        ("-300", len - 300..len),
        ("-300:7", len - 300..len - 293),
        ("-1G:5", 0..5),
        ("1G", len..len),
    ] {
        assert_eq!(
            folder.ok(&format!("ctxcomp -dc --range {range} text.ctx")),
            TEXT[expected.clone()]
        );
        assert_eq!(
            folder.ok(&format!("cat text.ctx | ctxcomp -d --range={range}")),
            TEXT[expected]
        );
    }
    folder.fails("ctxcomp -dc --range 5:x text.ctx", 2, "not a size");
    folder.fails("ctxcomp -d --rm --range 5 text.ctx", 2, "--rm");
}

#[test]
fn damage_names_members_and_tar_reads_all_the_others() {
    let folder = with_tree();
    folder.ok("tar --sort=name -Sc src | ctxcomp -m fast:block=4K,segment=16K,index=on > a.ctx");
    folder.ok("dd if=/dev/zero of=a.ctx bs=1 seek=4000 count=99 conv=notrunc status=none");
    let named = |flags: &str| {
        let errors =
            folder.fails(&format!("ctxcomp {flags} a.ctx"), 1, "damaged member: src/a/").stderr;
        let names = errors.lines().filter_map(|line| line.split_once("damaged member: "));
        names.map(|(_, name)| name.to_owned()).collect::<Vec<_>>()
    };
    let lost = named("--recover -o saved.tar");
    assert!(lost.len() < 6 && named("-t") == lost && named("--scrub") == lost, "{lost:?}");
    folder.ok("tar -xf saved.tar -C out");
    let missing = folder.run("diff -r src out/src").stdout;
    assert_eq!(
        missing.lines().filter(|line| line.starts_with("Only in src/a")).count(),
        lost.len()
    );
    assert_eq!(missing.lines().count(), lost.len(), "{missing}");
}
