//! The short subcommands: `check`, `convert`, `completions` and `man`.

use std::mem::ManuallyDrop;
use std::path::Path;

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::{Arguments, CheckArguments, ConvertArguments, ENCODINGS, InputArguments, SolveArguments};
use super::console;
use super::failure::{CommandError, Exit};
use super::regions::Wording;
use super::stdin::Stdin;
use crate::budget::Budget;
use crate::certificate::{is_about_regions, recorded_encoding};
use crate::read::{self, Document, Encoding, Format};
use crate::solve::{Options, Verdict};

/// The process is about to end, so the document is not freed.
fn read(input: &InputArguments, encoding: Option<Encoding>) -> Result<(ManuallyDrop<Document>, Format), CommandError> {
    let source = input.source()?;
    let format = input.format_of(&source);
    Ok((ManuallyDrop::new(read::read(&source, format, encoding.unwrap_or_default(), &Budget::unlimited())?), format))
}

pub(super) fn check(arguments: &CheckArguments) -> Result<Exit, CommandError> {
    let name = arguments.certificate.display();
    let bytes = match arguments.certificate == Path::new("-") {
        true if arguments.input.is_standard_input() => {
            return Err(CommandError::Usage("the problem and the certificate cannot both be standard input".into()));
        }
        true => Stdin::default().into_bytes()?,
        false => std::fs::read(&arguments.certificate)
            .map_err(|error| CommandError::Other(format!("{name}: cannot read it: {error}")))?,
    };
    let mut text = read::decode(&ManuallyDrop::new(bytes));
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    let text = without_answers(&text);
    let recorded = ENCODINGS.into_iter().find(|(name, _)| recorded_encoding(text) == Some(name));
    let (document, format) =
        read(&arguments.input, arguments.input.encoding.or(recorded.map(|(_, encoding)| encoding)))?;
    let rejected = |rejection| CommandError::Other(format!("{name} is rejected: {rejection}"));
    if is_about_regions(text) {
        let synthesis = document.problem.check_regions(text, &Options::default()).map_err(rejected)?;
        let regions = Wording::new(&document, format, &synthesis.parameters()).text(Some(&synthesis));
        return console::print(format!("accepted: the regions are {regions}")).map(|()| Exit::Answered);
    }
    let verdict = document.problem.check(text, &Options::default()).map_err(rejected)?;
    let evidence = if verdict == Verdict::Sat { "model" } else { "refutation" };
    let shown = if document.query { super::answer::for_query(verdict) } else { verdict };
    console::print(format!("accepted: the {evidence} shows that the answer is {shown}\n"))?;
    Ok(Exit::Answered)
}

/// `solve --certificate -` prints the verdict before the certificate, and a script's other responses after it.
fn without_answers(text: &str) -> &str {
    const HEADER: &str = "sclt-certificate ";
    const END: &str = "\nend\n";
    let is_bare = text
        .lines()
        .find(|line| !line.trim().is_empty() && !line.starts_with('%'))
        .is_some_and(|line| line.starts_with(HEADER));
    let Some(start) = text.find(&format!("\n{HEADER}")).filter(|_| !is_bare) else { return text };
    let certificate = &text[start + 1..];
    certificate
        .find(END)
        .filter(|_| !is_about_regions(certificate))
        .map_or(certificate, |end| &certificate[..end + END.len()])
}

pub(super) fn convert(arguments: &ConvertArguments) -> Result<Exit, CommandError> {
    let (document, _) = read(&arguments.input, arguments.input.encoding)?;
    let text = document.problem.to_text(arguments.to);
    console::print(
        text.map_err(|refusal| CommandError::Other(format!("{}: {refusal}", arguments.input.file.display())))?,
    )?;
    if document.query {
        console::remark("note: the query is negated, so `unsat` means that it is reachable\n");
    }
    Ok(Exit::Answered)
}

pub(super) fn completions(shell: Shell) -> Result<Exit, CommandError> {
    let mut script = Vec::new();
    // `sclt FILE` takes the options of `solve`, although the parser only learns that by having the word put in.
    let command = Arguments::command();
    let solve = SolveArguments::augment_args(clap::Command::new("solve"));
    let options: Vec<_> = solve.get_arguments().filter(|argument| !argument.is_positional()).cloned().collect();
    clap_complete::generate(shell, &mut command.args(options), "sclt", &mut script);
    console::print(script).map(|()| Exit::Answered)
}

/// One page, with a section for each subcommand.
pub(super) fn manual() -> Result<Exit, CommandError> {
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
        let part = Man::new(subcommand.clone());
        let mut text = Vec::new();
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
