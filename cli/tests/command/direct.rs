//! What differs between systems: pipes, renames, names and devices. These tests need no shell.

use crate::{Folder, PROGRAM, TEXT, noise};
use ctxcomp::Options;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Command, Output, Stdio};
use std::thread;

impl Folder {
    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(arguments).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn feed(&self, arguments: &[&str], input: &[u8]) -> Output {
        let mut child = self.command(arguments).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            // A command that fails need not read its input.
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        })
    }

    /// It must succeed in silence. Returns standard output.
    #[track_caller]
    fn pipe(&self, arguments: &[&str], input: &[u8]) -> Vec<u8> {
        let Output { status, stdout, stderr } = self.feed(arguments, input);
        let stderr = String::from_utf8_lossy(&stderr);
        assert!(status.success() && stderr.is_empty(), "{arguments:?}: {status}: {stderr}");
        stdout
    }

    #[track_caller]
    fn call(&self, arguments: &[&str]) -> Vec<u8> {
        self.pipe(arguments, b"")
    }

    #[track_caller]
    fn refuses(&self, arguments: &[&str], message: &str) {
        let Output { status, stderr, .. } = self.feed(arguments, b"");
        let stderr = String::from_utf8_lossy(&stderr);
        assert!(status.code() == Some(1) && stderr.contains(message), "{arguments:?}: {stderr}");
    }
}

#[test]
fn pipes_carry_every_byte_as_it_is() {
    let folder = Folder::new();
    let content = [b"\r\n\n\r\x1a\0", TEXT.as_bytes(), &noise(300_000), b"\n\x1a"].concat();
    let options = Options::new().model("fast:window=1G,index=on".parse().unwrap());
    let frame = ctxcomp::compress(&content, &options).unwrap();
    // For a progress bar the command looks ahead in a file, which it must not try in a pipe.
    for flag in ["--no-progress", "--progress"] {
        assert!(folder.feed(&["-1", flag], &content).stdout == frame, "{flag}");
        assert!(folder.feed(&["-d", flag], &frame).stdout == content, "{flag}");
    }
    assert!(folder.pipe(&["-d", "--recover"], &frame) == content);
    let listing = String::from_utf8(folder.pipe(&["-l", "--json"], &frame)).unwrap();
    assert!(listing.contains(&content.len().to_string()), "{listing}");
    assert_eq!(folder.pipe(&["-d"], &folder.call(&["-1"])), b"");
}

#[test]
fn an_idle_pipe_is_flushed() {
    let folder = Folder::new();
    let mut child = folder.command(&["-1", "--flush-timeout", "20"]).spawn().unwrap();
    let (mut stdout, (sender, pieces)) = (child.stdout.take().unwrap(), std::sync::mpsc::channel());
    thread::spawn(move || {
        let mut buffer = [0; 999];
        while let Ok(len @ 1..) = stdout.read(&mut buffer) {
            let _ = sender.send(buffer[..len].to_vec());
        }
    });
    child.stdin.as_mut().unwrap().write_all(b"one line\n").unwrap();
    let mut frame = Vec::new();
    while folder.feed(&["-d"], &frame).stdout != b"one line\n" {
        frame.extend(pieces.recv_timeout(std::time::Duration::from_secs(60)).unwrap());
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_reader_that_leaves_ends_the_command_in_silence() {
    let folder = Folder::new();
    folder.write("noise", noise(2 << 20));
    let mut child = folder.command(&["-1", "-c", "noise"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let Output { status, stderr, .. } = child.wait_with_output().unwrap();
    assert_eq!((status.success(), String::from_utf8_lossy(&stderr).as_ref()), (false, ""));
}

#[test]
fn an_output_gets_its_name_only_when_it_is_complete() {
    let folder = Folder::new();
    folder.write("text.ctx", "older");
    folder.refuses(&["-1", "text"], "already exists");
    assert_eq!(folder.read("text.ctx"), b"older");
    folder.call(&["-1", "-f", "text"]);
    let frame = folder.read("text.ctx");
    folder.write("text.ctx", &frame[..frame.len() - 1]);
    folder.refuses(&["-d", "-f", "text.ctx"], "truncated");
    folder.refuses(&["-1", "-f", "text", "-o", "./text"], "is both input and output");
    assert_eq!((folder.names().as_str(), folder.read("text")), ("text text.ctx", TEXT.into()));
}

#[test]
fn a_removed_source_leaves_its_time_and_protection_to_the_output() {
    let folder = Folder::new();
    let then = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000);
    let file = File::options().write(true).open(folder.path("text")).unwrap();
    file.set_modified(then).unwrap();
    let mut permissions = file.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions).unwrap();
    drop(file);
    for (arguments, left) in
        [(["-1", "--rm", "text"], "text.ctx"), (["-d", "--rm", "text.ctx"], "text")]
    {
        folder.call(&arguments);
        assert_eq!(folder.names(), left);
        let output = folder.path(left).metadata().unwrap();
        assert_eq!((output.modified().unwrap(), output.permissions().readonly()), (then, true));
    }
    assert_eq!(folder.read("text"), TEXT.as_bytes());
}

#[test]
fn names_may_be_in_any_script() {
    let folder = Folder::new();
    let names = ["Straße und Weg.txt", "сжатие", "圧縮.データ", "🗜"];
    fs::create_dir_all(folder.path("δέντρο/глубже")).unwrap();
    for name in names {
        folder.write(&format!("δέντρο/глубже/{name}"), name);
    }
    folder.call(&["-1", "-r", "δέντρο", "--output-dir", "压缩"]);
    let inside = format!("压缩{}.", std::path::MAIN_SEPARATOR);
    folder.call(&["-d", "-r", &inside, "--output-dir", "back"]);
    for name in names {
        assert_eq!(folder.read(&format!("back/δέντρο/глубже/{name}")), name.as_bytes());
    }
    folder.call(&["-1o🗜.ctx", "text"]);
    assert!(String::from_utf8(folder.call(&["-l", "🗜.ctx"])).unwrap().contains("🗜.ctx"));
    folder.refuses(&["нет"], "нет: ");
    folder.refuses(&["δέντρο"], "δέντρο: is a directory");
}

#[test]
fn the_null_device_is_written_in_place() {
    let folder = Folder::new();
    let null = if cfg!(windows) { "NUL" } else { "/dev/null" };
    folder.call(&["-1", "--rm", "text", "-o", null]);
    assert_eq!(folder.names(), "text");
    assert_eq!(folder.pipe(&["-d"], &folder.call(&["-1", "-c", null])), b"");
}

#[test]
fn far_repeats_are_read_back_from_files_and_from_pipes() {
    let (folder, half) = (Folder::new(), 6 << 20);
    let twice = noise(half).repeat(2);
    folder.write("twice", &twice);
    let tight = ["-T1", "-m", "fast:memory=4M,block=64K", "--long", "--memory-limit", "8M"];
    let frame = folder.call(&[&tight[..], &["-c", "twice"]].concat());
    assert!(frame.len() < half + half / 500 && folder.pipe(&tight, &twice) == frame);
    folder.pipe(&["-d", "--memory-limit", "8M", "-o", "back"], &frame);
    assert!(folder.read("back") == twice);
    assert!(folder.pipe(&["-d", "--memory-limit", "8M"], &frame) == twice);
}

/// The main thread has only a megabyte of stack on Windows.
#[test]
fn every_level_round_trips() {
    let folder = Folder::new();
    for level in ["-0", "-1", "-6", "-9"] {
        let frame = folder.call(&[level, "-T1", "-c", "text"]);
        assert_eq!(folder.pipe(&["-d", "-T1"], &frame), TEXT.as_bytes(), "{level}");
    }
}
