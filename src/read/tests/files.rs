//! Files as people save them, and the limits.

use super::*;
use crate::budget::{Exhausted, Limits};
use crate::print;
use crate::read::{ErrorKind, detect};

const SAMPLES: [(&str, Format); 5] = [
    (include_str!("../../../examples/thermostat.scl"), Scl),
    (include_str!("../../../examples/gearbox.ftcnf"), Ftcnf),
    (include_str!("../../../examples/loop.smt2"), SmtLib),
    (include_str!("../../../examples/intervals.p"), Tptp),
    (include_str!("../../../examples/addition.cm"), CounterMachine),
];

#[test]
fn the_way_a_file_was_saved_changes_nothing() {
    for (text, format) in SAMPLES {
        let marked = format!("\u{FEFF}{text}");
        let comment = if format == SmtLib { b';' } else { b'%' };
        let forms: [Vec<u8>; 14] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace(' ', "\t").into(),
            text.replace(' ', "\u{A0}").into(),
            text.replace(' ', "\u{2009}\u{200B}").into(),
            text.replace('\n', "\u{2028}").into(),
            text.replace('\n', "\u{FEFF}\u{3000}\n").into(),
            text.trim_end().into(),
            [text.as_bytes(), &[comment], b" caf\xE9 \x93\x85"].concat(),
        ];
        let seen = |problem: &Problem| (print::problem(problem, SmtLib), problem.assertions.last().unwrap().line);
        for (number, bytes) in forms.iter().enumerate() {
            let source = Source::from_bytes("no extension", bytes).unwrap();
            assert_eq!(detect(&source), format, "form {number}");
            assert_eq!(seen(&parse(&source.text, format)), seen(&parse(text, format)), "form {number}");
        }
    }
}

#[test]
fn the_extension_comes_before_the_content() {
    assert_eq!(detect(&Source::from_text("Résumé 1.SMT2", "P(1).")), SmtLib);
    assert_eq!(detect(&Source::from_text("a.txt", "(x < 1) || P(x).")), Scl);
    assert_eq!(detect(&Source::from_text("-", "-> P(a). P(x) -> Q(x).")), Ftcnf);
    assert_eq!(detect(&Source::from_text("-", "-> P(a). x < 1 || Q(x).")), Scl);
}

#[test]
fn an_empty_file_asserts_nothing() {
    for format in [Scl, Ftcnf, SmtLib, Tptp] {
        assert!(parse("", format).assertions.is_empty() && parse(" \n", format).assertions.is_empty());
    }
}

#[test]
fn every_prefix_is_read_or_refused() {
    for (text, format) in SAMPLES {
        for (end, _) in text.char_indices().step_by(3) {
            let _ = try_read(&text[..end], format).map_err(|error| error.to_string());
        }
    }
}

#[test]
fn includes_are_selected_and_may_not_loop() {
    let folder = tempfile::tempdir().unwrap();
    let read_file = |text: &str| {
        std::fs::write(folder.path().join("main.p"), text).unwrap();
        read(&Source::from_path(&folder.path().join("main.p"))?, Tptp, Encoding::Ternary, &Budget::unlimited())
    };
    std::fs::write(folder.path().join("a.ax"), "fof(one, axiom, p, file('x)', [y])). /* ) */ fof(2, axiom, q).")
        .unwrap();
    let lines = |text| read_file(text).unwrap().problem.assertions.iter().map(|a| a.line).collect::<Vec<_>>();
    assert_eq!(lines("\ninclude('a.ax').\nfof(c, axiom, r)."), [2, 2, 3]);
    assert_eq!(lines("include('a.ax', [2])."), [1]);
    assert!(read_file("include('a.ax', [three]).").err().unwrap().message().contains("three"));
    assert!(read_file("include('main.p').").err().unwrap().message().contains("includes itself"));
}

/// A statement with a hole for a Real term, and a way to nest such terms.
fn nested(format: Format, depth: usize, numeral: &str) -> String {
    let (before, opening, after) = match format {
        Scl => ("P(", "1 - (", ")."),
        Ftcnf => ("-> P(", "-(1, ", ")."),
        SmtLib => ("(assert (< 0 ", "(- 1 ", "))"),
        Tptp => ("tff(a, axiom, $less(0, ", "$sum(1, ", "))."),
        CounterMachine => ("1 halt ensure k1 = ", "1 - (", ""),
    };
    format!("{before}{}{numeral}{}{after}", opening.repeat(depth), ")".repeat(depth))
}

#[test]
fn nesting_works_up_to_its_limit() {
    for (_, format) in SAMPLES {
        let (limit, words) = if format == SmtLib { (100_000, "100,000 levels") } else { (1_000, "1,000 levels") };
        parse(&nested(format, limit, "1"), format);
        let error = refusal(&nested(format, limit + 10, "1"), format);
        assert!(error.kind() == ErrorKind::Limit && error.message().contains(words), "{error}");
    }
}

#[test]
fn numerals_work_up_to_their_limit() {
    for (_, format) in SAMPLES {
        parse(&nested(format, 0, &"0".repeat(100_000)), format);
        let error = refusal(&nested(format, 0, &"7".repeat(100_001)), format);
        assert!(error.kind() == ErrorKind::Limit && error.message().contains("100,000 digits"), "{error}");
    }
    assert_eq!(refusal("tff(a, axiom, $less(0.0, 1e999999999999)).", Tptp).kind(), ErrorKind::Limit);
}

#[test]
fn a_file_beyond_the_size_limit_is_not_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    assert!(Source::from_path(file.path()).unwrap_err().message().contains("1 GiB"));
}

#[test]
fn a_deep_sum_takes_linear_work() {
    let declarations: String = (0..5000).map(|n| format!("(declare-const x{n} Real)")).collect();
    let sum: String = (0..5000).map(|n| format!("(- x{n} ")).collect();
    let source = Source::from_text("test", &format!("{declarations} (assert (< {sum} 0{} 0))", ")".repeat(5000)));
    let budget = Budget::new(Limits { steps: Some(50_000), ..Limits::default() });
    assert!(read(&source, SmtLib, Encoding::Ternary, &budget).is_ok());
}

#[test]
fn the_budget_stops_every_reader() {
    let doubling = |n| format!("(define-fun f{} ((x Int)) Int (f{n} (f{n} x)))", n + 1);
    let macros = "(declare-fun f0 (Int) Int)".to_owned() + &(0..60).map(doubling).collect::<String>();
    let texts = SAMPLES.map(|(_, format)| (nested(format, 1000, "1"), format));
    for (text, format) in texts.into_iter().chain([(macros, SmtLib)]) {
        let budget = Budget::new(Limits { steps: Some(800), ..Limits::default() });
        let error = read(&Source::from_text("test", &text), format, Encoding::Ternary, &budget).err().unwrap();
        assert_eq!((error.kind(), error.exhausted()), (ErrorKind::Interrupted, Some(Exhausted::Steps)));
    }
}
