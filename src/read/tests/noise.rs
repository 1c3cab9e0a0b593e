//! Any text in a comment, and any renaming into quoted names, leaves the verdict as it is.
//!
//! The satisfiable problems become unsatisfiable if two names merge or a comment leaks, and the
//! others satisfiable if a name splits or a comment swallows a statement.

use fastrand::Rng;

use super::*;
use crate::{Options, Verdict};

/// `①` to `③` are names, and `¶` is a place for a comment.
const TEMPLATES: [(Format, Verdict, &str); 11] = [
    (SmtLib, Verdict::Sat, "¶(declare-const ① Int)(declare-const ¶② Int)(assert (exists ((③ Int))¶ (< ① ② ③)))¶"),
    (
        SmtLib,
        Verdict::Sat,
        "(declare-sort ① 0)(declare-datatype ② ((①)(②)))¶(declare-fun ③ (①) ②)(assert (distinct ① ②))",
    ),
    (SmtLib, Verdict::Unsat, "¶(declare-fun ① (Int) Bool)¶(assert (forall ((② Int)) (① ②)))¶(assert (not¶(① 1)))"),
    (Scl, Verdict::Sat, "¶const ①, ②¶ : Int.¶ pred ③(Int).¶ ③(①). ~③(¶②).¶"),
    (Scl, Verdict::Unsat, "¶pred ①(Int). var ② : Int.¶ ①(②).¶ ①(1) ¶-> false."),
    (Tptp, Verdict::Sat, "¶fof(①, axiom,¶ ③(①) & ~ ¶③(②)).¶fof(b, axiom, \"a\" != ① & \"a b\" != \"a\u{A0}b\").¶"),
    (Tptp, Verdict::Unsat, "¶fof(a, axiom, ! [X] : ①(X)).¶ fof(b, conjecture,¶ ①(②))."),
    (Ftcnf, Verdict::Sat, "¶-> P(1).¶ P(2) ¶-> .¶"),
    (Ftcnf, Verdict::Unsat, "¶<(x,¶ 2) || -> P(x).¶ P(1) -> ."),
    (CounterMachine, Verdict::Sat, "¶start k1 = ①, k2 = ②¶ 1 halt¶ ensure k1 = ①, k2 = ②¶"),
    (CounterMachine, Verdict::Unsat, "¶start k1 = ①, k2 = ②¶ 1 halt¶ ensure k1 = k2¶"),
];

const SPACES: [&str; 10] =
    [" ", "\t", "\u{B}", "\u{C}", "\u{85}", "\u{A0}", "\u{200B}", "\u{2028}", "\u{2029}", "\u{FEFF}"];
const MARKS: [&str; 19] =
    ["\"", "'", "|", "\\", ";", "%", "/*", "*/", "(", ")", ".", ",", "a", "X", "é", "$i", "1", "\u{1A}", "\u{0}"];
const CONTRADICTIONS: [&str; 5] = ["(assert false)", "false.", "fof(z, axiom, $false).", "-> .", "ensure false"];

fn noise(random: &mut Rng, length: usize) -> String {
    let piece = |_| match random.u8(..3) {
        0 => random.char('\u{A0}'..='\u{3000}').to_string(),
        1 => random.choice(SPACES).unwrap().to_owned(),
        _ => random.choice(MARKS).unwrap().to_owned(),
    };
    (0..length).map(piece).collect()
}

fn comment(random: &mut Rng, format: Format) -> String {
    let pieces = CONTRADICTIONS.map(|statement| noise(random, 2) + random.choice(SPACES).unwrap() + statement);
    let text = pieces[random.usize(..pieces.len())..].concat();
    let end = random.choice(["\n", "\r\n", "\r"]).unwrap();
    match format {
        SmtLib => format!(";{text}{end}"),
        Tptp if random.bool() => format!("/* {}{end} */", text.replace('*', "* ")),
        _ => format!("%{text}{end}"),
    }
}

/// Three names that differ in one space or line end alone.
fn quoted_names(random: &mut Rng, format: Format) -> [String; 3] {
    let mut gaps = SPACES.to_vec();
    gaps.extend(["", "  ", "\r"]);
    gaps.extend(["\n", "\r\n"].iter().filter(|_| format == SmtLib));
    random.shuffle(&mut gaps);
    let lengths = [random.usize(..3), random.usize(1..3)];
    let [before, after] = lengths.map(|length| noise(random, length));
    [0, 1, 2].map(|place| {
        let name = format!("{before}{}{after}", gaps[place]);
        match format {
            SmtLib => format!("|{}|", name.replace(['|', '\\'], "?")),
            Tptp => format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'")),
            _ => format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")),
        }
    })
}

#[test]
fn comments_and_names_do_not_change_the_verdict() {
    let options = Options::default().threads(1).steps(10_000_000);
    for seed in 0..12 {
        let mut random = Rng::with_seed(seed);
        for (format, verdict, template) in TEMPLATES {
            let names = quoted_names(&mut random, format);
            let filled = |mark: char| match mark {
                '¶' => comment(&mut random, format),
                '①'..='③' => names[mark as usize - '①' as usize].clone(),
                _ => mark.to_string(),
            };
            let text: String = template.chars().map(filled).collect();
            let problem = parse(&text, format);
            let outcome = problem.solve(&options);
            assert_eq!(outcome.verdict(), verdict, "{text:?}");
            let certificate = outcome.certificate(&options).unwrap();
            assert_eq!(parse(&text, format).check(&certificate, &options).ok(), Some(verdict), "{text:?}");
            let target = [Scl, SmtLib, Tptp][seed as usize % 3];
            let converted = problem.to_text(target).unwrap();
            assert_eq!(parse(&converted, target).solve(&options).verdict(), verdict, "{text:?} as {converted:?}");
        }
    }
}

#[test]
fn a_summary_has_the_names_and_not_the_comments() {
    let summary = |text: &str, format| parse(text, format).assertions[0].text.clone();
    assert_eq!(summary("(declare-const |a;  b| Bool)(assert ; c\n|a;  b|)", SmtLib), "(assert |a;  b|)");
    assert_eq!(summary("fof(a, axiom, /* ' */ '5%'\n).", Tptp), "fof(a, axiom, '5%' ).");
    assert_eq!(summary("P(x') % '\n| \"Q\\\"%\".", Scl), "P(x') | \"Q\\\"%\".");
}
