//! On a terminal, which `script` provides.

use crate::Folder;
use crate::shell::Outcome;

/// What the terminal shows comes back as standard output.
fn on_terminal(folder: &Folder, line: &str) -> Outcome {
    folder.run(&format!("TERM=xterm script -qec 'stty cols 100; {line}' /dev/null"))
}

#[test]
fn compressed_data_needs_force_to_use_a_terminal() {
    let folder = Folder::new();
    for line in ["ctxcomp -c text", "ctxcomp <text", "ctxcomp", "ctxcomp -d", "ctxcomp -l"] {
        let outcome = on_terminal(&folder, line);
        assert!(outcome.status == Some(1) && outcome.stdout.contains("is a terminal"), "{line}");
    }
    assert!(on_terminal(&folder, "echo | ctxcomp -f").stdout.contains("CX"));
    let shown = on_terminal(&folder, "ctxcomp -c text | ctxcomp -d").stdout;
    assert!(shown.contains("Apache License"));
}

#[test]
fn a_terminal_gets_a_bar_and_the_result() {
    let folder = Folder::new();
    for (line, result) in [("ctxcomp text", "bits/byte"), ("ctxcomp -df text.ctx", "KiB, text")] {
        let shown = on_terminal(&folder, line).stdout;
        assert!(["%", "B/s", "left", result].iter().all(|part| shown.contains(part)), "{shown}");
    }
}

#[test]
fn a_filter_and_a_quiet_run_leave_the_terminal_alone() {
    let outcome =
        on_terminal(&Folder::new(), "ctxcomp -q text && ctxcomp -c text | cmp - text.ctx");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(0), ""));
}

#[test]
fn progress_can_be_forced_or_refused() {
    let folder = Folder::new();
    let shown = on_terminal(&folder, "ctxcomp --no-progress text").stdout;
    assert!(shown.contains("bits/byte") && !shown.contains("left"), "{shown}");
    let logged = folder.fails("ctxcomp --progress -dc text.ctx | cmp - text", 0, "left\n").stderr;
    assert!(!logged.contains(['\r', '\x1b']), "{logged:?}");
}

#[test]
fn progress_moves_within_a_block() {
    let folder = Folder::new();
    folder.ok("seq 400000 >numbers");
    for job in ["-c", "--score"] {
        // The command is stopped once it has shown a share other than none and all.
        folder.ok(&format!(
            r"ctxcomp {job} --progress -m max:memory=32M,block=16M numbers >/dev/null 2>log{job} &
            has_moved() {{ grep -qs ' [1-9][0-9]\?%' log{job}; }}
            for wait in {{1..600}}; do has_moved && break; sleep 0.1; done
            kill $! || true; has_moved"
        ));
    }
}
