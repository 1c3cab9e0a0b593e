//! Whatever the text, the checker does not panic and accepts no certificate for the wrong verdict.
#![no_main]

use sclt::{Format, Options, Problem, Verdict};

const PROBLEMS: [(&str, Format, Verdict); 4] = [
    (include_str!("../../examples/regions.scl"), Format::Scl, Verdict::Sat),
    (include_str!("../../examples/thermostat.scl"), Format::Scl, Verdict::Sat),
    (include_str!("../../examples/descending.scl"), Format::Scl, Verdict::Unsat),
    (include_str!("../../examples/combination.smt2"), Format::SmtLib, Verdict::Unsat),
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let certificate = String::from_utf8_lossy(bytes);
    for (text, format, verdict) in PROBLEMS {
        let problem = Problem::parse(text, format).expect("the examples can be read");
        match problem.check(&certificate, &Options::default().steps(100_000)) {
            Ok(certified) => assert_eq!(certified, verdict),
            Err(rejection) => assert!(!rejection.to_string().is_empty()),
        }
    }
});
