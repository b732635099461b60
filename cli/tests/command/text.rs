//! Text as people save it, in `--train`, `--score`, `--classify` and `--explain`.

use crate::{Folder, TEXT, noise};

const LINES: &str = "the terms of this License\n\nif (n > 0) return;\nthe café was shut\n";
const RUSSIAN: &str = "сжатие без потерь хранит каждый байт текста\n";
const JOBS: [&str; 5] = [
    "--score --lines -D prose",
    "--score --lines --independent -D prose",
    "--classify -D prose -D code",
    "--classify --lines -D prose -D code",
    "--explain -D prose",
];

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn cp1251(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1251.encode(text).0.into()
}

fn with_dictionaries() -> Folder {
    let folder = Folder::new();
    folder.write("program", "if (count > 1) return 0;\nwhile (n < 9) n++;\n".repeat(9));
    folder
        .ok("head -c 3000 text | ctxcomp -1 --train -o prose; ctxcomp -1 --train program -o code");
    folder
}

fn results(folder: &Folder, content: impl AsRef<[u8]>, flags: &str) -> String {
    folder.write("input", content);
    folder.ok(&JOBS.map(|job| format!("ctxcomp {job} {flags} input\n")).concat())
}

/// The cells of a column, in the rows under the titles.
fn column(table: &str, index: usize) -> Vec<&str> {
    table.lines().skip(1).map(|row| row.split_whitespace().nth(index).unwrap()).collect()
}

#[test]
fn the_same_text_gives_the_same_results_however_it_is_saved() {
    let folder = with_dictionaries();
    let expected = results(&folder, LINES, "");
    let (marked, windows) = (format!("\u{feff}{LINES}"), LINES.replace('\n', "\r\n"));
    folder.ok("gzip -k input; ctxcomp input");
    let forms = [
        marked.clone().into_bytes(),
        windows.clone().into_bytes(),
        LINES.replace('\n', "\r").into_bytes(),
        LINES.replace("\nif", "\n\u{feff}if").into_bytes(),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        marked.chars().flat_map(|one| u32::from(one).to_le_bytes()).collect(),
        folder.read("input.gz"),
        folder.read("input.ctx"),
    ];
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(results(&folder, form, ""), expected, "form {index}");
    }
    let latin: Vec<u8> = LINES.chars().map(|one| one as u8).collect();
    assert_eq!(results(&folder, latin, "--encoding latin-1"), expected);
    for job in JOBS {
        folder.fails(&format!("ctxcomp {job} input"), 0, "--encoding");
    }
}

#[test]
fn characters_and_line_ends_survive_the_edges_of_pieces() {
    let folder = Folder::new();
    // Seven bytes to a line put every kind of split at some multiple of 64 KiB.
    folder.write("plain", "é€\n".repeat(70_000));
    folder.write("windows", "é€\r\n".repeat(70_000));
    let score = |name| folder.ok(&format!("ctxcomp -m tiny --score --top 2 --json <{name}"));
    assert_eq!(score("windows"), score("plain"));
}

#[test]
fn text_is_compared_in_the_form_of_each_dictionary() {
    let folder = Folder::new();
    let wide = utf16(&format!("\u{feff}{}", TEXT.replace('\n', "\r\n")), u16::to_le_bytes);
    folder.write("wide", &wide);
    folder.write("russian", RUSSIAN.repeat(9));
    folder.write("input", "this License\nсжатие текста\n");
    folder.ok("ctxcomp -1 --train wide -o en; ctxcomp -1 --train russian -o ru
        ctxcomp -1 --train --lines --max-size 3001 wide -o small");
    assert_eq!(column(&folder.ok("ctxcomp --classify --lines -D en -D ru input"), 0), ["en", "ru"]);

    let load = |name| ctxcomp::Dictionary::from_bytes(&folder.read(name)).unwrap();
    assert_eq!(load("en").content(), wide);
    assert!(
        load("small").content().ends_with(b"\r\0\n\0") && load("small").content().len() % 2 == 0
    );
    let bits = load("en").score(&utf16("this License\r\n", u16::to_le_bytes)).unwrap();
    let apart = folder.ok("ctxcomp --score --lines --independent -D en input");
    assert_eq!(column(&apart, 0)[0], format!("{bits:.3}"));
    let learning = folder.ok("ctxcomp --score --lines -D en input");
    assert!(
        (column(&learning, 0)[0].parse::<f64>().unwrap() - bits).abs() < 0.3 * bits,
        "{learning}"
    );
    assert_eq!(column(&learning, 1), ["13", "26"]);
}

#[test]
fn a_code_page_is_converted_only_when_it_is_named() {
    let folder = Folder::new();
    folder.write("old", cp1251(&RUSSIAN.repeat(9)));
    folder.write("new", RUSSIAN.repeat(9));
    folder.ok("ctxcomp -1 --train --encoding cp1251 old -o named; ctxcomp -1 --train new -c | cmp - named");
    folder.fails("ctxcomp -1 --train old -o raw", 0, "--encoding");
    folder.fails("ctxcomp --classify -D raw new", 0, "raw: holds text that is not Unicode");
    let table = folder.ok("ctxcomp --classify -D raw --encoding cp1251 old");
    assert!(column(&table, 3)[0].parse::<f64>().unwrap() < 0.5, "{table}");
    folder.fails("ctxcomp --classify -D named --encoding cp1251 new", 0, "looks like UTF-8");
    folder.fails("ctxcomp --score --encoding klingon new", 2, "windows-1252");
}

#[test]
fn a_whole_score_and_binary_data_are_about_the_bytes() {
    let folder = Folder::new();
    let wide = utf16("\u{feff}one\r\ntwo\r\n", u16::to_le_bytes);
    folder.write("wide", &wide);
    let bits = ctxcomp::score(&wide, &ctxcomp::Options::new()).unwrap();
    assert_eq!(column(&folder.ok("ctxcomp --score wide"), 0), [format!("{bits:.3}")]);
    folder.write("binary", [b"\r\n", &noise(998)[..]].concat());
    assert_eq!(
        column(
            &folder.ok("ctxcomp -1 --train text -o prose; ctxcomp --classify -D prose binary"),
            2
        ),
        ["1000"]
    );
    folder.fails("gzip -k text; ctxcomp --score text.gz", 0, "is compressed with gzip");
    folder.ok("ctxcomp -1 --train text.gz -c | cmp - prose");
    folder.fails(r"printf '\xfd7zXZ\0...' | ctxcomp --score --lines", 1, "is compressed with xz");
    folder.fails("head -c 900 text.gz | ctxcomp --explain", 1, "(stdin)");
}

#[test]
fn nothing_gets_no_label() {
    let folder = with_dictionaries();
    for empty in ["", r"\xef\xbb\xbf", r"\r\n"] {
        let outcome = folder.fails(
            &format!("printf '{empty}' | ctxcomp --classify --json -D prose"),
            0,
            "no label",
        );
        assert!(outcome.stdout.starts_with(r#"{"ranking":[]"#));
    }
    // Every model knows everyday English, so the last line needs a word from the dictionary.
    folder.write("input", LINES.replace("was shut\n", "Licensor"));
    let table = folder.ok("ctxcomp --classify --lines -D prose -D code input");
    assert_eq!(
        (column(&table, 0), column(&table, 2)[3]),
        (vec!["prose", "-", "code", "prose"], "19")
    );
}

#[test]
fn lines_can_be_scored_apart_and_ranked_by_bits_per_byte() {
    let folder = with_dictionaries();
    let long = "Works in Source or Object form, provided that You meet the following conditions, "
        .repeat(2);
    folder.write("log", format!("the License\n#q7%\n{long}\n#q7%\n"));
    let scores = |flags: &str| folder.ok(&format!("ctxcomp --score --lines -D prose {flags} log"));
    let bits = |table: &str| {
        column(table, 0).iter().map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>()
    };
    let learning = bits(&scores(""));
    assert!(learning[3] < 0.8 * learning[1], "{learning:?}");
    for model in ["", "-m ppmc"] {
        let apart = bits(&scores(&format!("--independent {model}")));
        assert_eq!(apart[1], apart[3]);
    }
    assert_ne!(scores("--independent -m ppmc"), scores("--independent"));
    assert_eq!(column(&scores("--independent --top 1"), 3), ["3"]);
    assert_eq!(column(&scores("--independent --per-byte --top 2"), 3), ["2", "4"]);
}
