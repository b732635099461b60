//! A service's log: flushes, signals, crashes and appending.

use crate::Folder;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

/// Starts a writer of `log.ctx`, and feeds it a line at a time until one of them can be read back.
fn trickle(folder: &Folder, flags: &str, line: &str) -> Child {
    let command = format!("exec ctxcomp -q -m tiny {flags} -o log.ctx");
    let mut writer = folder.shell(&command).stdin(Stdio::piped()).spawn().unwrap();
    let is_readable = |_| {
        writeln!(writer.stdin.as_mut().unwrap(), "{line}").unwrap();
        sleep(Duration::from_millis(20));
        folder.run("ctxcomp -dc log.ctx").stdout.contains(line)
    };
    assert!((0..1500).any(is_readable), "{flags} holds back a steady trickle");
    writer
}

/// Sends a signal while the writer's input is still open.
fn stop(folder: &Folder, mut writer: Child, signal: i32) {
    let _input = writer.stdin.take();
    folder.ok(&format!("kill -{signal} {}", writer.id()));
    assert_eq!(writer.wait().unwrap().signal(), Some(signal));
}

#[test]
fn a_signal_ends_the_frame_after_all_that_was_sent() {
    for (flags, signal) in [("--flush-timeout 0", 1), ("--flush-timeout 500 --append", 15)] {
        let folder = Folder::new();
        let mut writer = trickle(&folder, flags, "early");
        writer.stdin.as_mut().unwrap().write_all(b"late\n").unwrap();
        stop(&folder, writer, signal);
        assert!(folder.ok("ctxcomp -dc log.ctx").ends_with("early\nlate\n"));
    }
}

#[test]
fn appending_closes_what_a_crash_left_open() {
    let folder = Folder::new();
    stop(&folder, trickle(&folder, "--flush-timeout 10 --append", "before"), 9);
    folder.fails("ctxcomp -t log.ctx", 1, "truncated");
    folder.fails("echo after | ctxcomp --append -o log.ctx", 0, "was left open");
    assert!(folder.ok("ctxcomp -dc log.ctx").ends_with("before\nafter\n"));
}

#[test]
fn a_second_writer_is_refused() {
    let folder = Folder::new();
    let mut writer = trickle(&folder, "--flush-timeout 10", "first");
    for flags in ["--append", "-f --flush-timeout 10"] {
        folder.fails(&format!("echo second | ctxcomp {flags} -o log.ctx"), 1, "another writer");
    }
    assert!(writer.wait().unwrap().success());
    assert!(folder.ok("ctxcomp -dc log.ctx").lines().all(|line| line == "first"));
}

#[test]
fn files_are_appended_as_frames() {
    let folder = Folder::new();
    folder.ok("echo one >a; echo two >b; echo three >c; chmod 600 a
        ctxcomp --append a -o all.ctx; head -c 99 /dev/zero >>all.ctx
        ctxcomp -q --append b a -o all.ctx; ctxcomp --append --rm c -o all.ctx");
    assert_eq!(folder.ok("ctxcomp -dc all.ctx; stat -c %a all.ctx"), "one\ntwo\none\nthree\n600\n");
    assert_eq!(folder.names(), "a all.ctx b text");
}

#[test]
fn what_cannot_take_a_frame_is_left_as_it_is() {
    let folder = Folder::new();
    folder.fails("echo line | ctxcomp --append -o text", 1, "nothing was appended");
    assert_eq!(folder.read("text"), crate::TEXT.as_bytes());
    folder.fails("ctxcomp text; ctxcomp --append text.ctx -o text.ctx", 1, "both input and output");
    for flags in ["text", "-c text", "-o - text", "-d text.ctx -o other"] {
        folder.fails(&format!("ctxcomp --append {flags}"), 2, "--append");
    }
}
