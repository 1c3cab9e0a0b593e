//! The text form of a certificate for regions of parameters.
//!
//! It states the two regions and then lists *pieces*: a region each, with an ordinary certificate that is
//! embedded whole. The checker trusts the reader to accept only formulas over the parameters as regions.

use std::io::{self, Write};

use super::parametric::Parametric;
use super::read::{Malformed, TermLines, lines};
use super::version::Version;
use super::write::write_formulas;
use crate::logic::{Problem, Term};

/// What a certificate for regions says.
#[derive(Clone)]
pub(crate) struct RegionClaim {
    pub parametric: Parametric,
    pub sat: Term,
    pub unsat: Term,
    /// The two cover the domain.
    pub is_complete: bool,
}

pub(crate) struct WrittenPiece {
    pub is_sat: bool,
    pub region: Term,
    /// A model of `Parametric::lifted`, or a refutation of `Parametric::assuming`.
    pub certificate: String,
}

fn keyword(is_sat: bool) -> &'static str {
    if is_sat { "sat" } else { "unsat" }
}

pub(crate) fn write_regions(
    out: &mut dyn Write,
    claim: &RegionClaim,
    encoding: Option<&str>,
    pieces: &[WrittenPiece],
) -> io::Result<()> {
    writeln!(out, "{}", Version::Two.header())?;
    if let Some(encoding) = encoding {
        writeln!(out, "encoding {encoding}")?;
    }
    writeln!(out, "regions {}", if claim.is_complete { "complete" } else { "partial" })?;
    for name in claim.parametric.names() {
        writeln!(out, "parameter {}", serde_json::Value::from(name))?;
    }
    let formulas: Vec<Term> =
        [claim.sat, claim.unsat].into_iter().chain(pieces.iter().map(|piece| piece.region)).collect();
    let references = write_formulas(out, &claim.parametric.problem, &formulas)?;
    writeln!(out, "sat {}\nunsat {}", references[0], references[1])?;
    for (piece, reference) in pieces.iter().zip(&references[2..]) {
        write!(out, "piece {} {reference}\n{}", keyword(piece.is_sat), piece.certificate)?;
    }
    writeln!(out, "end")
}

/// The claim, and each piece with the line on which it starts.
pub(crate) fn read_regions(
    problem: &Problem,
    text: &str,
) -> Result<(RegionClaim, Vec<(usize, WrittenPiece)>), Malformed> {
    let fail = |line: usize, message: &str| Malformed { line, message: message.into() };
    let cut_off = || fail(text.lines().count().max(1), "the certificate is cut off: expected `end`");
    let mut lines = lines(text).peekable();
    match lines.next().ok_or_else(cut_off)? {
        (_, header) if header == Version::Two.header() => {}
        (line, _) => return Err(fail(line, &format!("expected `{}`", Version::Two.header()))),
    }
    lines.next_if(|(_, line)| line.starts_with("encoding "));
    let (first, is_complete) = match lines.next().ok_or_else(cut_off)? {
        (line, "regions complete") => (line, true),
        (line, "regions partial") => (line, false),
        (line, _) => return Err(fail(line, "expected `regions complete` or `regions partial`")),
    };
    let mut names: Vec<String> = Vec::new();
    while let Some((line, text)) = lines.next_if(|(_, text)| text.starts_with("parameter ")) {
        let name = serde_json::from_str(&text["parameter ".len()..]);
        names.push(name.map_err(|_| fail(line, "expected a name in double quotes"))?);
    }
    if names.is_empty() {
        return Err(fail(first, "expected a `parameter` after this line"));
    }
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let parametric = Parametric::new(problem, &names).map_err(|error| fail(first, &error.to_string()))?;

    let mut formulas = TermLines::new(&parametric.problem);
    while let Some((line, text)) = lines.next_if(|(_, text)| text.starts_with(['t', 'f'])) {
        formulas.add(text).map_err(|message| Malformed { line, message })?;
    }
    let region = |(line, text): (usize, &str), start: &str| {
        let reference =
            text.strip_prefix(start).ok_or_else(|| fail(line, &format!("expected `{}`", start.trim_end())))?;
        let formula = formulas.formula(reference).map_err(|message| Malformed { line, message })?;
        if parametric.is_region(formula) {
            Ok(formula)
        } else {
            Err(fail(line, "expected a formula over the parameters alone"))
        }
    };
    let sat = region(lines.next().ok_or_else(cut_off)?, "sat ")?;
    let unsat = region(lines.next().ok_or_else(cut_off)?, "unsat ")?;
    let mut pieces = Vec::new();
    while let Some((start, heading)) = lines.next_if(|(_, text)| *text != "end") {
        let is_sat = !heading.starts_with("piece unsat");
        let region = region((start, heading), &format!("piece {} ", keyword(is_sat)))?;
        let mut certificate = String::new();
        let mut last = (start, "");
        while last.1 != "end" {
            let next = lines.next().ok_or_else(cut_off)?;
            // Blank lines keep their count, so that an error can be placed in the whole file.
            certificate.extend(std::iter::repeat_n('\n', next.0 - last.0));
            certificate.push_str(next.1);
            last = next;
        }
        pieces.push((start, WrittenPiece { is_sat, region, certificate }));
    }
    lines.next().ok_or_else(cut_off)?;
    match lines.next() {
        Some((line, _)) => Err(fail(line, "expected nothing after `end`")),
        None => Ok((RegionClaim { parametric, sat, unsat, is_complete }, pieces)),
    }
}
