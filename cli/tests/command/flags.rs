//! Models, levels, threads, limits, and the jobs that print a table.

use crate::{Folder, TEXT};
use ctxcomp::{Options, Spec};

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

#[test]
fn levels_pick_models_and_the_last_choice_counts() {
    let folder = Folder::new();
    let cases = [
        ("turbo", ["-0", "-k0", "-0c", "-9 -0", "-m max -0", "--fast -0", "-0T1"]),
        ("fast", ["-1", "-2", "-3", "-9 -1", "-m max -2", "--best --fast", "-T12 -1"]),
        ("balanced", ["-4", "-5", "-6", "", "-9 --model=BALANCED", "--fast -5", "-4T1"]),
        ("max", ["-7", "-8", "-9", "-k9", "-m fast -m max", "--fast --best", "-12c"]),
    ];
    for (model, choices) in cases {
        for flags in choices {
            let listing = folder.ok(&format!("echo abc | ctxcomp {flags} | ctxcomp -l"));
            assert!(listing.contains(&format!(" {model} ")), "{flags}: {listing}");
        }
    }
}

#[test]
fn every_model_in_the_list_round_trips() {
    let folder = Folder::new();
    let listing = folder.ok("head -c 600 text >short; ctxcomp --models");
    let listed: Vec<_> = listing.lines().map(|line| words(line)[0]).collect();
    assert_eq!(listed, ctxcomp::models().map(|model| model.name()).collect::<Vec<_>>());
    for name in listed {
        folder.ok(&format!("ctxcomp -m {name} -c short | ctxcomp -d | cmp - short"));
    }
    assert!(folder.ok("ctxcomp --models -m ppmc").contains("    order="));
}

#[test]
fn threads_do_not_change_the_bytes() {
    Folder::new().ok("spec=tiny:block=1K,segment=2K; ctxcomp -m $spec -T1 text
        for threads in 0 2 7; do
            ctxcomp -m $spec -T$threads -c text | cmp - text.ctx
            ctxcomp -dc -T $threads text.ctx | cmp - text
        done");
}

#[test]
fn wrong_usage_is_status_2_and_says_what_is_valid() {
    let folder = Folder::new();
    for (flags, message) in [
        ("-m nothing", "balanced"),
        ("-m ppmc:colour=3", "order"),
        ("-m ppmc:order=9999", "9999"),
        ("-23c", "to -22"),
        ("-k-rm", "unexpected argument"),
        ("--json", "--json goes with"),
        ("--score --independent", "--lines"),
        ("--encoding utf-8", "--encoding goes with"),
        ("--memory-limit lots", "lots"),
        ("-T many", "many"),
        ("--decompres", "--decompress"),
        ("-d --bench", "cannot be used with"),
    ] {
        folder.fails(&format!("ctxcomp {flags} text"), 2, message);
    }
    assert_eq!(folder.names(), "text");
}

#[test]
fn limits_refuse_and_name_their_flag() {
    let folder = Folder::new();
    folder.ok(&format!("ctxcomp --rm text; ctxcomp -t --max-output {} text.ctx", TEXT.len()));
    folder.fails(
        &format!("ctxcomp -d --max-output {} text.ctx", TEXT.len() - 1),
        1,
        "--max-output",
    );
    let message =
        folder.fails("ctxcomp -d --memory-limit 64K text.ctx", 1, "--memory-limit").stderr;
    assert!(!message.contains("memory_limit") && !message.contains("memoryLimit"), "{message}");
    folder.ok("ctxcomp -t --memory-limit 32M text.ctx");
    folder.fails("ctxcomp --memory-limit 1M text.ctx", 1, "--memory-limit");
    assert_eq!(folder.names(), "text.ctx");
}

#[test]
fn quiet_and_verbose() {
    let folder = Folder::new();
    folder.fails("ctxcomp -v text", 0, &format!("text: {} -> ", TEXT.len()));
    folder.fails("ctxcomp -tv text.ctx", 0, "text.ctx: OK");
    folder.fails("ctxcomp -q text", 1, "already exists");
    assert_eq!(folder.fails("ctxcomp -qq text", 1, "").stderr, "");
}

#[test]
fn the_list_shows_frames_sizes_memory_and_models() {
    let folder = Folder::new();
    let listing = folder.ok("(ctxcomp -1c text; ctxcomp -c text) >two.ctx; ctxcomp -l two.ctx");
    let row = words(listing.lines().nth(1).unwrap());
    let sizes = [2, folder.read("two.ctx").len(), 2 * TEXT.len()].map(|size| size.to_string());
    assert_eq!(row[..3], sizes);
    let mebibytes = Spec::parse("balanced").unwrap().memory() as f64 / f64::from(1 << 20);
    assert!((row[4].parse::<f64>().unwrap() - mebibytes).abs() <= 0.5, "{listing}");
    assert_eq!(row[5..], ["MiB", "-", "fast", "balanced", "two.ctx"]);
}

#[test]
fn the_bench_reports_true_sizes() {
    let folder = Folder::new();
    let table = folder.ok("ctxcomp --bench text");
    let rows: Vec<_> = table.lines().skip(2).map(words).collect();
    let models = Vec::from_iter(rows.iter().map(|row| row[0]));
    assert_eq!(models, ["turbo", "fast", "balanced", "max", "tiny"]);
    for row in rows {
        let options = Options::new().model(row[0].parse().unwrap());
        assert_eq!(row[1], ctxcomp::compress(TEXT.as_bytes(), &options).unwrap().len().to_string());
    }
    assert_eq!(folder.names(), "text");
}

#[test]
fn the_bench_takes_several_models_and_adds_up_files() {
    let folder = Folder::new();
    let table = folder.ok("seq 500 >numbers; ctxcomp --bench -m tiny -1 text numbers");
    let rows: Vec<_> = table.lines().map(words).collect();
    assert_eq!(rows[8][..4], ["total", "of", "2", "files:"]);
    for (row, model) in [(2, "tiny"), (3, "fast")] {
        let [one, other, total] = [0, 4, 8].map(|file| rows[row + file][1].parse::<u64>().unwrap());
        assert_eq!((rows[row + 8][0], total), (model, one + other));
    }
    let start = format!(
        r#"{{"file":"text","model":"tiny","original":{},"compressed":{},"#,
        TEXT.len(),
        rows[2][1]
    );
    assert!(folder.ok("ctxcomp --bench --json -m tiny text").starts_with(&start));
}

#[test]
fn the_list_knows_dictionaries_and_json() {
    let folder = Folder::new();
    let listing =
        folder.ok("ctxcomp --train -m tiny text -o prose; ctxcomp -D prose text; ctxcomp -l prose");
    let id =
        format!("{:08x}", ctxcomp::Dictionary::from_bytes(&folder.read("prose")).unwrap().id());
    let row = words(listing.lines().nth(1).unwrap());
    assert_eq!([row[2], row[6], row[7]], [&TEXT.len().to_string(), &id, "tiny"]);
    let objects = folder.ok("ctxcomp -l --json prose text.ctx");
    let kinds = [
        r#"{"file":"prose","kind":"dictionary","#,
        r#"{"file":"text.ctx","kind":"stream","frames":1,"#,
    ];
    assert_eq!(objects.lines().count(), 2);
    for (object, start) in objects.lines().zip(kinds) {
        assert!(
            object.starts_with(start) && object.contains(&format!(r#""dictionaries":["{id}"]"#)),
            "{object}"
        );
    }
}

#[test]
fn a_value_or_a_file_is_never_taken_for_a_level() {
    let folder = Folder::new();
    folder.ok(
        r"cp text ./-12; ctxcomp -1 -- -12; ctxcomp -1ko12$'\xff' text; cmp ./-12.ctx 12$'\xff'",
    );
}
