//! Whatever goes wrong, the source survives, no partial output is left and nothing private leaks.

use crate::{Folder, TEXT, noise};
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

#[test]
fn an_existing_output_needs_force() {
    let folder = Folder::new();
    folder.fails("echo old >text.ctx; ctxcomp --rm text", 1, "text.ctx: already exists");
    assert_eq!(folder.read("text.ctx"), b"old\n");
    folder.fails("ln -s nowhere link; ctxcomp text -o link", 1, "link: already exists");
    folder.ok("ctxcomp -f text; ctxcomp -t text.ctx");
}

#[test]
fn the_source_is_never_its_own_output() {
    let folder = Folder::new();
    for line in ["ctxcomp -f text -o ./text", "ctxcomp -c text >>text", "ctxcomp -fo text <text"] {
        folder.fails(line, 1, "both input and output");
    }
    assert_eq!(folder.read("text"), TEXT.as_bytes());
}

#[test]
fn rm_acts_only_when_a_file_was_written() {
    let folder = Folder::new();
    folder.ok("ctxcomp --rm -c text >/dev/null; ctxcomp --rm text -o /dev/null
        ctxcomp --rm -k text; ctxcomp --rm -t text.ctx");
    assert_eq!(folder.names(), "text text.ctx");
    folder.fails("ln -s text link; ctxcomp --rm link", 1, "not a regular file");
    folder.ok("ctxcomp -f --rm text");
    assert_eq!(folder.names(), "link link.ctx text.ctx");
}

#[test]
fn corrupt_input_part_way_leaves_everything_as_it_was() {
    let folder = Folder::new();
    folder.ok("ctxcomp -m tiny:block=1K text -o new.ctx");
    let mut frame = folder.read("new.ctx");
    let late = frame.len() - 50;
    frame[late] ^= 1;
    folder.write("new.ctx", frame);
    folder.fails("ctxcomp -d --rm new.ctx", 1, "corrupt");
    folder.fails("ctxcomp -df new.ctx -o text", 1, "corrupt");
    assert_eq!((folder.names(), folder.read("text")), ("new.ctx text".into(), TEXT.into()));
    let salvaged = folder.fails("ctxcomp -dc new.ctx", 1, "corrupt").stdout;
    assert!(salvaged.len() > TEXT.len() / 2 && TEXT.starts_with(&salvaged));
}

#[test]
fn a_full_disk_is_an_error() {
    let folder = Folder::new();
    folder.fails("ulimit -f 1; ctxcomp --rm text", 1, "text.ctx: File too large");
    folder.fails("ctxcomp --rm text -o /dev/full", 1, "No space left");
    folder.fails("ctxcomp --models >/dev/full", 1, "No space left");
    assert_eq!(folder.names(), "text");
}

#[test]
fn a_failed_allocation_is_an_error() {
    let folder = Folder::new();
    let flags = "-m ppmc:memory=1G,block=1K";
    folder.ok(&format!("ctxcomp {flags} text -o large.ctx"));
    for job in [&format!("{flags} text"), "-d large.ctx"] {
        folder.fails(&format!("ulimit -v 100000; ctxcomp --rm {job}"), 1, "out of memory");
    }
    assert_eq!(folder.names(), "large.ctx text");
}

#[test]
fn a_signal_removes_the_partial_output() {
    use libc::*;
    let usual = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGALRM, SIGXCPU];
    for number in usual.into_iter().chain([SIGABRT, SIGSEGV, SIGBUS, SIGRTMIN()]) {
        let folder = Folder::new();
        // The test runner may have been started with some signals ignored.
        let mut shell =
            folder.shell("ulimit -c 0; exec env --default-signal ctxcomp -1 -o out.ctx");
        let mut child = shell.stdin(Stdio::piped()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        // More than a pipe holds, so the command is at work when this returns.
        input.write_all(&vec![0; 2 << 20]).unwrap();
        let names = folder.names();
        assert!(names.starts_with(".ctxcomp-") && !names.contains("out.ctx"), "{names}");
        folder.ok(&format!("kill -{number} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!(folder.names(), "text");
    }
}

#[test]
fn a_pipe_that_closes_early_ends_it_quietly() {
    let folder = Folder::new();
    folder.write("noise", noise(300_000));
    let outcome = folder.run("ctxcomp -1 noise; ctxcomp -dc noise.ctx | head -c 1 >/dev/null");
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(128 + 13), ""));
}

#[test]
fn mode_and_time_follow_the_content() {
    let folder = Folder::new();
    for mode in ["600", "640", "444", "755"] {
        let seen = folder.ok(&format!(
            "umask 0; chmod {mode} text; touch -d @1000000000.5 text
            ctxcomp --rm text; stat -c '%a %.1Y' text.ctx
            ctxcomp -d --rm text.ctx; stat -c '%a %.1Y' text"
        ));
        assert_eq!(seen, format!("{mode} 1000000000.5\n").repeat(2));
    }
    let joined = "cp text own; chmod 600 own; ctxcomp -f text own -o both; stat -c %a both";
    assert_eq!(folder.ok(joined), "600\n");
}

#[test]
fn a_private_pipe_gives_a_private_file() {
    let lines = "umask 0; mkfifo -m 600 pipe; cat text >pipe & ctxcomp pipe; stat -c %a pipe.ctx";
    assert_eq!(Folder::new().ok(lines), "600\n");
}

#[test]
fn a_signal_removes_every_partial_output_unless_it_is_ignored() {
    let folder = Folder::new();
    let started = "for wait in {1..1000}; do test $(ls -A | grep -c ^.ctxcomp-) = $count && break; sleep 0.02; done";
    folder.run(&format!(
        "seq 3000000 >a; cp a b; count=2
        ctxcomp -T2 -m max:memory=32M a b & {started}; kill $!; wait $!"
    ));
    assert_eq!(folder.names(), "a b text");
    folder.ok(&format!(
        "rm a b; mkfifo pipe; count=1; trap '' HUP
        ctxcomp pipe & exec 3>pipe; {started}; kill -HUP $!; kill -WINCH $!; exec 3>&-; wait $!"
    ));
    assert_eq!(folder.names(), "pipe pipe.ctx text");
}

/// Runs the command twice: to learn which `close` is that of the output, and with that one failing.
fn with_failing_close(command: &str, output: &str) -> String {
    format!(
        "strace -y -e trace=close -o trace ctxcomp -T1 {command}; echo old >text.ctx
        nth=$(grep -nF -m1 {output} trace | cut -d: -f1); rm trace
        strace -o /dev/null -e inject=close:error=EDQUOT:when=$nth ctxcomp -T1 {command}"
    )
}

#[test]
fn an_error_on_closing_keeps_the_old_file() {
    let folder = Folder::new();
    folder.fails(&with_failing_close("-f text", "/.ctxcomp-"), 1, "text.ctx: Disk quota exceeded");
    assert_eq!(
        (folder.names(), folder.read("text.ctx")),
        ("text text.ctx".into(), b"old\n".into())
    );
    folder.fails(&with_failing_close("-c text >out", "/out"), 1, "(stdout): Disk quota exceeded");
}

#[test]
fn a_closed_standard_stream_is_an_error() {
    let folder = Folder::new();
    for flags in ["-c text", "--models", "--score text", "--help"] {
        folder.fails(&format!("ctxcomp {flags} >&-"), 1, "(stdout): Bad file descriptor");
    }
    folder.fails("ctxcomp -o out <&-", 1, "(stdin): Bad file descriptor");
    folder.ok("ctxcomp -v text >&- 2>&- <&-; ctxcomp -dc text.ctx | cmp - text; ctxcomp -c text 1<>/dev/null");
}

#[test]
fn a_file_system_without_hard_links_gets_its_file() {
    let folder = Folder::new();
    folder.ok("strace -f -o /dev/null -e inject=renameat2:error=EINVAL -e inject=linkat:error=EPERM ctxcomp text
        ctxcomp -dc text.ctx | cmp - text");
    assert_eq!(folder.names(), "text text.ctx");
}

/// An access control list that lets user 7 read, and not the file's group.
fn list_for_one_reader() -> Vec<u8> {
    const ANY: u32 = u32::MAX;
    let [owner, user, group, mask, others] = [1_u16, 2, 4, 16, 32];
    let entries =
        [(owner, 6, ANY), (user, 4, 7), (group, 0, ANY), (mask, 4, ANY), (others, 0, ANY)];
    let words =
        entries.map(|(tag, rights, id): (u16, u32, u32)| [u32::from(tag) | rights << 16, id]);
    [2].iter().chain(words.as_flattened()).flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn the_output_has_the_access_control_list_of_its_source_and_not_of_its_folder() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    let (folder, list) = (Folder::new(), list_for_one_reader());
    folder.ok("mkdir shared; chmod 640 text");
    let default = "system.posix_acl_default";
    if setxattr(folder.path("shared"), default, &list, XattrFlags::empty()).is_err() {
        return eprintln!("this file system has no access control lists");
    }
    folder.ok("ctxcomp text -o shared/plain.ctx; echo line >shared/listed
        ctxcomp shared/listed -o listed.ctx; ctxcomp -f text shared/listed -o shared/both.ctx");
    let list_of = |name| {
        let mut value = [0; 100];
        let len = getxattr(folder.path(name), "system.posix_acl_access", &mut value[..]);
        len.ok().map(|len| value[..len].to_vec())
    };
    assert_eq!([list_of("shared/plain.ctx"), list_of("listed.ctx")], [None, Some(list)]);
    assert_eq!(folder.ok("stat -c %a shared/plain.ctx shared/both.ctx"), "640\n600\n");
}

#[test]
fn rm_works_into_a_folder_that_cannot_be_listed() {
    let folder = Folder::new();
    folder.ok("mkdir -m 300 inbox
        [ $(id -u) != 0 ] || as_anyone='setpriv --bounding-set=-dac_override,-dac_read_search'
        $as_anyone ls inbox 2>/dev/null && exit 1
        $as_anyone ctxcomp --rm text -o inbox/text.ctx; chmod 700 inbox");
    assert_eq!(folder.names(), "inbox");
    assert_eq!(folder.ok("ctxcomp -dc inbox/text.ctx"), TEXT);
}
