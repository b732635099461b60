//! Folders, and several files at once.

use crate::Folder;

/// Two files, and what a walk must leave alone.
const TREE: &str =
    "mkdir -p logs/old elsewhere; cp text logs/a; seq 900 >logs/old/b; cp text elsewhere
    ln -s ../elsewhere logs/folder-link; ln -s ../text logs/link; mkfifo logs/pipe";

fn files(folder: &Folder, root: &str) -> String {
    folder.ok(&format!("find {root} -type f | sort | xargs"))
}

#[test]
fn a_walk_takes_regular_files_and_can_be_repeated() {
    let folder = Folder::new();
    folder.ok(&format!("{TREE}; ctxcomp -1r --rm logs; ctxcomp -r --rm logs; ctxcomp -tr logs"));
    assert_eq!(files(&folder, "logs elsewhere"), "elsewhere/text logs/a.ctx logs/old/b.ctx\n");
    folder.ok(
        "echo plain >logs/c; ctxcomp -dr --rm logs; cmp text logs/a; seq 900 | cmp - logs/old/b",
    );
    assert_eq!(files(&folder, "logs"), "logs/a logs/c logs/old/b\n");
    folder.fails("ctxcomp logs", 1, "use -r");
}

#[test]
fn a_compressed_file_is_skipped_unless_the_user_insists() {
    let folder = Folder::new();
    folder.fails("ctxcomp -1 text; ctxcomp --rm text.ctx", 0, "text.ctx: already ends in .ctx");
    assert_eq!(folder.names(), "text text.ctx");
    folder.ok(
        "ctxcomp -1f text.ctx; ctxcomp -1 text.ctx -o named; ctxcomp -1c text.ctx | cmp - named
        cmp named text.ctx.ctx",
    );
}

#[test]
fn an_output_folder_mirrors_the_tree_and_its_privacy() {
    let folder = Folder::new();
    folder.ok(&format!("umask 022; {TREE}; chmod 700 logs/old
        ctxcomp -1r logs elsewhere/text --output-dir new/out; ctxcomp -dr new/out/. --output-dir back"));
    assert_eq!(
        files(&folder, "new"),
        "new/out/logs/a.ctx new/out/logs/old/b.ctx new/out/text.ctx\n"
    );
    assert_eq!(folder.ok("cmp text back/logs/a; stat -c %a back/logs back/logs/old"), "755\n700\n");
}

#[test]
fn two_inputs_never_share_an_output() {
    let folder = Folder::new();
    let lines =
        "mkdir other; echo other >other/text; ctxcomp -f --rm text other/text --output-dir out";
    folder.fails(lines, 1, "other/text: out/text.ctx is the output of text");
    assert_eq!(files(&folder, "."), "./other/text ./out/text.ctx\n");
}

#[test]
fn training_and_listing_walk_too() {
    let folder = Folder::new();
    folder.ok(&format!(
        "{TREE}; ctxcomp --train logs/a logs/old/b -o named
        ctxcomp --train -r logs --output-dir out; cmp named out/dictionary
        for again in 1 2; do ctxcomp --train -rf logs -o logs/own; cmp named logs/own; done"
    ));
    let listing = folder.ok("rm logs/own; ctxcomp -1r logs; ctxcomp -lr logs");
    let original = folder.read("text").len() + folder.read("logs/old/b").len();
    let total: Vec<_> = listing.lines().nth(3).unwrap().split_whitespace().collect();
    assert_eq!((total[0], total[2]), ("2", original.to_string().as_str()), "{listing}");
    assert!(listing.ends_with("total of 2 files\n"));
}

#[test]
fn files_done_together_equal_files_done_alone_and_are_reported_in_order() {
    let folder = Folder::new();
    folder.ok(
        "mkdir in; split -l 30 text in/; cp text in/large; ctxcomp --train -m fast text -o prose",
    );
    let flags = "-D prose -m fast:segment=4K";
    let results =
        folder.fails(&format!("ctxcomp -v -T3 {flags} -r in"), 0, "total of 8 files").stderr;
    assert!(results.lines().take(8).is_sorted(), "{results}");
    folder.ok(&format!(
        "for file in in/*.ctx; do ctxcomp {flags} -c ${{file%.ctx}} | cmp - $file; done
        ctxcomp -dr -T3 -D prose in --output-dir out; rm in/*.ctx; diff -r in out/in"
    ));
}

#[test]
fn several_files_use_several_threads() {
    let writers = |threads| {
        Folder::new().ok(&format!(
            "for name in a b c d; do seq 30000 >$name; done
            strace -f -e trace=openat -o trace ctxcomp -T{threads} a b c d
            grep -F /.ctxcomp- trace | cut -d' ' -f1 | sort -u | wc -l"
        ))
    };
    assert_eq!([1, 2].map(writers), ["1\n", "2\n"]);
}
