//! The help, the man page, the completions and `docs/command.md`.

use crate::Folder;

const PAGE: &str = include_str!("../../../docs/command.md");

#[test]
fn every_flag_is_in_every_manual() {
    let folder = Folder::new();
    let help = folder.ok("ctxcomp --help");
    let words = help.split(|letter: char| !letter.is_ascii_alphabetic() && letter != '-');
    let flags: Vec<_> = words.filter_map(|word| word.strip_prefix("--")).collect();
    for job in ["models", "train", "score", "classify", "explain", "tune", "bench"] {
        assert!(flags.contains(&job), "the help lacks --{job}");
    }
    let manuals = [
        ("docs/command.md", "--", PAGE.into()),
        ("the man page", "--", folder.ok("ctxcomp --man").replace(r"\-", "-")),
        ("bash", "--", folder.ok("ctxcomp --completions bash")),
        ("zsh", "--", folder.ok("ctxcomp --completions zsh")),
        ("fish", "-l ", folder.ok("ctxcomp --completions fish")),
    ];
    for (name, lead, text) in manuals {
        for flag in &flags {
            assert!(text.contains(&format!("{lead}{flag}")), "{name} lacks --{flag}");
        }
    }
}

/// Scripts keep working: a line of `flags.txt` is never taken out, and a new flag is added to it.
#[test]
fn the_flags_are_those_of_the_snapshot() {
    let help = Folder::new().ok("ctxcomp --help");
    let rows = help.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
    let mut flags: Vec<_> = rows.map(|row| row.trim().split("  ").next().unwrap()).collect();
    flags.sort_unstable();
    assert_eq!(flags, include_str!("../flags.txt").lines().collect::<Vec<_>>());
}

#[test]
fn bash_completes_flags_and_models() {
    let folder = Folder::new();
    let complete = |previous: &str, word: &str| {
        folder.ok(&format!(
            "source <(ctxcomp --completions bash)
            COMP_WORDS=(ctxcomp {previous} {word}) COMP_CWORD=2
            _ctxcomp ctxcomp {word} {previous}; echo ${{COMPREPLY[*]}}"
        ))
    };
    assert_eq!(complete("-k", "--memory-l"), "--memory-limit\n");
    assert_eq!(complete("-m", "tin"), "tiny\n");
}

#[test]
fn the_man_page_has_the_usual_sections() {
    let page = Folder::new().ok("ctxcomp --man").replace('"', "");
    for section in ["NAME", "SYNOPSIS", "OPTIONS", "MODELS", "EXAMPLES", "EXIT STATUS"] {
        assert!(page.contains(&format!("\n.SH {section}\n")), "{section}");
    }
}

#[test]
fn the_version_is_the_librarys() {
    assert_eq!(Folder::new().ok("ctxcomp -V"), format!("ctxcomp {}\n", ctxcomp::VERSION));
}

/// Blocks marked `sh` run in order in one folder, which holds the files that the page assumes.
#[test]
fn the_examples_in_the_docs_run() {
    let folder = Folder::new();
    folder.ok("mv text notes.txt; mkdir src; split -l 20 notes.txt src/; seq 300 >table.bin");
    let blocks = PAGE.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    assert!(blocks.clone().count() >= 3);
    for block in blocks {
        folder.fails(block, 0, "");
    }
}

#[test]
fn the_help_fits_a_terminal_and_lists_the_levels() {
    let help = Folder::new().ok("COLUMNS=200 ctxcomp --help");
    assert!(help.lines().all(|line| line.chars().count() <= 80), "{help}");
    assert!(help.contains("-7 to -22"));
}
