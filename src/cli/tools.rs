//! The short subcommands: `check`, `convert`, `completions` and `man`.

use std::mem::ManuallyDrop;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::{Arguments, CheckArguments, ConvertArguments, ENCODINGS, InputArguments};
use super::stdin::Stdin;
use super::{Exit, Failure, console};
use crate::budget::Budget;
use crate::certificate::recorded_encoding;
use crate::read::{self, Document, Encoding, Source};
use crate::solve::{Options, Verdict};

/// The process is about to end, so the document is not freed.
fn read(input: &InputArguments, encoding: Option<Encoding>) -> Result<ManuallyDrop<Document>, Failure> {
    let source =
        if input.is_standard_input() { Stdin::default().into_source()? } else { Source::from_path(&input.file)? };
    let format = input.format.unwrap_or_else(|| read::detect(&source));
    Ok(ManuallyDrop::new(read::read(&source, format, encoding.unwrap_or_default(), &Budget::unlimited())?))
}

pub(super) fn check(arguments: &CheckArguments) -> Result<Exit, Failure> {
    let name = arguments.certificate.display();
    let bytes = std::fs::read(&arguments.certificate)
        .map_err(|error| Failure::Other(format!("{name}: cannot read it: {error}")))?;
    let text = read::decode(&ManuallyDrop::new(bytes));
    let recorded = ENCODINGS.into_iter().find(|(name, _)| recorded_encoding(&text) == Some(name));
    let document = read(&arguments.input, arguments.input.encoding.or(recorded.map(|(_, encoding)| encoding)))?;
    let verdict = document.problem.check(&text, &Options::default());
    let verdict = verdict.map_err(|rejection| Failure::Other(format!("{name} is rejected: {rejection}")))?;
    let evidence = if verdict == Verdict::Sat { "model" } else { "refutation" };
    let shown = if document.query { super::answer::for_query(verdict) } else { verdict };
    console::print(format!("accepted: the {evidence} shows that the answer is {shown}\n"))?;
    Ok(Exit::Answered)
}

pub(super) fn convert(arguments: &ConvertArguments) -> Result<Exit, Failure> {
    let document = read(&arguments.input, arguments.input.encoding)?;
    let text = document.problem.to_text(arguments.to);
    console::print(text.map_err(|refusal| Failure::Other(format!("{}: {refusal}", arguments.input.file.display())))?)?;
    if document.query {
        console::remark("note: the query is negated, so `unsat` means that it is reachable\n");
    }
    Ok(Exit::Answered)
}

pub(super) fn completions(shell: Shell) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "sclt", &mut script);
    console::print(script).map(|()| Exit::Answered)
}

/// One page, with a section for each subcommand.
pub(super) fn manual() -> Result<Exit, Failure> {
    let mut page = Vec::new();
    write_manual(&mut page).expect("memory can be written");
    console::print(page).map(|()| Exit::Answered)
}

fn write_manual(page: &mut Vec<u8>) -> std::io::Result<()> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let whole = Man::new(command.clone());
    whole.render_title(page)?;
    whole.render_name_section(page)?;
    page.extend(b".SH SYNOPSIS\n\\fBsclt\\fR \\fIFILE\\fR [\\fIOPTIONS\\fR]\n.br\n\\fBsclt\\fR \\fICOMMAND\\fR ...\n");
    for subcommand in command.get_subcommands() {
        let (part, mut text) = (Man::new(subcommand.clone()), Vec::new());
        part.render_synopsis_section(&mut text)?;
        part.render_description_section(&mut text)?;
        part.render_options_section(&mut text)?;
        let text = String::from_utf8_lossy(&text).replace(".SH SYNOPSIS\n", "").replace(".SH DESCRIPTION", ".PP");
        page.extend(format!(".SH \"sclt {}\"\n{}", subcommand.get_name(), text.replace(".SH", ".SS")).bytes());
    }
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let examples = examples.trim_start_matches("Examples:\n").replace('-', "\\-").replace('\'', "\\(aq");
    page.extend(format!(".SH EXAMPLES\n.nf\n{examples}\n.fi\n").bytes());
    Ok(())
}
