//! Pipes that stay open, and how they end.

use crate::{Folder, TEXT};
use std::io::Write;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

/// Feeds `input` to a command that writes `out`, and keeps its pipe open until `check` succeeds.
fn while_idle(folder: &Folder, command: &str, input: &[u8], check: &str) {
    let mut child =
        folder.shell(&format!("exec {command} >out")).stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(input).unwrap();
    let succeeds = |_| {
        sleep(Duration::from_millis(100));
        folder.run(check).status == Some(0)
    };
    let succeeded = (0..300).any(succeeds);
    child.wait().unwrap();
    assert!(succeeded, "{command}: {check}");
}

#[test]
fn finished_blocks_come_out_while_the_input_is_idle() {
    let folder = Folder::new();
    for flags in ["", "--long"] {
        let command = format!("ctxcomp -T2 -m fast:block=1K {flags}");
        while_idle(
            &folder,
            &command,
            &TEXT.as_bytes()[..8500],
            "test $(ctxcomp -dc out | wc -c) -ge 8192",
        );
    }
    let frame = folder.read("out");
    while_idle(
        &folder,
        "ctxcomp -d -T2 2>/dev/null",
        &frame[..frame.len() - 1],
        "test $(wc -c <out) = 8192",
    );
}

#[test]
fn an_idle_input_is_flushed_after_the_timeout() {
    let folder = Folder::new();
    for threads in [1, 2] {
        let command = format!("ctxcomp -T{threads} --flush-timeout 20");
        while_idle(&folder, &command, b"one line\n", "test \"$(ctxcomp -dc out)\" = 'one line'");
        assert_eq!(folder.ok("ctxcomp -dc out; rm out"), "one line\n");
    }
    folder.ok("ctxcomp text; cat text | ctxcomp --flush-timeout 600000 | cmp - text.ctx");
}

#[test]
fn the_zeros_that_tar_adds_in_a_fifo_are_passed_over() {
    let folder = Folder::new();
    folder.ok("mkfifo tape; cat tape >padded.ctx & tar -I ctxcomp -cf tape text; wait
        test $(($(wc -c <padded.ctx) % 512)) = 0; head -c 200000 /dev/zero >>padded.ctx
        ctxcomp -dc padded.ctx | tar -xO | cmp - text; ctxcomp -l padded.ctx");
    for flag in ["-t", "-l"] {
        folder.fails(&format!("(cat padded.ctx; echo junk) | ctxcomp {flag}"), 1, "junk");
        folder.fails(&format!("head -c 512 /dev/zero | ctxcomp {flag}"), 1, "not a ctxcomp");
    }
}
