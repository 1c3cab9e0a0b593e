//! TPTP problems: `cnf`, `fof` and monomorphic `tff`, with their includes.
//!
//! A formula from an included file is placed at the line of the `include` in the problem itself.

mod arithmetic;
mod signature;
mod syntax;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
pub(crate) use syntax::is_lower_word;

use super::assembly::Assembly;
use super::error::{Fault, Result, shown};
use super::infix::{Lexicon, Statements, SyntaxTree, TextSpan, Token, TreeKind, TreeReader};
use super::operator::TermBuilder;
use super::text::{LineCounter, summary};
use super::{Format, InputError, Source};
use crate::logic::Assertion;
use signature::{Dialect, TptpSignature, plain};
use syntax::{Rule, TptpGrammar, name_in};

/// A file that is being read.
struct File {
    source: Source,
    statements: Statements<TptpGrammar>,
    /// If only some of its formulas are wanted: their names, and those that have not been met.
    selection: Option<(FxHashSet<String>, Vec<String>)>,
    /// Where the including file asks for it.
    included_at: usize,
}

struct TptpReader<'b> {
    builder: TermBuilder<'b>,
    signature: TptpSignature<'b>,
    tree: SyntaxTree,
    /// The line and the column of the current statement of the problem itself.
    start: (usize, usize),
}

pub(super) fn read(source: &Source, builder: TermBuilder) -> std::result::Result<Assembly, InputError> {
    let mut reader =
        TptpReader { builder, signature: TptpSignature::new(builder), tree: SyntaxTree::default(), start: (1, 1) };
    let mut lines = LineCounter::default();
    let mut files = vec![File::new(source.clone(), 0)];
    while let Some((file, including)) = files.split_last_mut() {
        let File { source, statements, selection, .. } = file;
        let placed = |fault: Fault| fault.placed(&source.name, &source.text);
        let Some(tokens) = statements.next(&source.text, builder.budget).map_err(placed)? else {
            if let (Some((_, missing)), Some(parent)) = (selection, including.last())
                && let Some(name) = missing.first()
            {
                let fault = Fault::malformed(
                    file.included_at,
                    format!("expected a formula {} in the included file", shown(name)),
                );
                return Err(fault.placed(&parent.source.name, &parent.source.text));
            }
            files.pop();
            continue;
        };
        if including.is_empty() {
            reader.start = lines.locate(&source.text, tokens[0].span.at());
        }
        match tokens[0].rule {
            Rule::higher_order => {
                let construct = match tokens[0].span.of(&source.text) {
                    "thf" => "higher-order logic (`thf`)",
                    _ => "process instructions (`tpi`)",
                };
                return Err(placed(Fault::unsupported(tokens[0].span.at(), construct)));
            }
            Rule::include => {
                let included = File::included(source, including, tokens)?;
                reader.signature.assembly.included.extend(included.source.path.clone());
                files.push(included);
            }
            _ => {
                let name = plain(tokens[2].span.of(&source.text));
                let mut is_selected = true;
                for (wanted, missing) in
                    including.iter_mut().filter_map(|file| file.selection.as_mut()).chain(selection)
                {
                    is_selected &= wanted.contains(&name);
                    missing.retain(|other| *other != name);
                }
                if tokens[4].rule == Rule::type_role {
                    reader.typing(&source.text, &tokens[6..]).map_err(placed)?;
                } else if is_selected {
                    reader.formula(&source.text, tokens).map_err(placed)?;
                }
            }
        }
    }
    reader.finish().map_err(|fault| fault.placed(&source.name, &source.text))
}

impl File {
    fn new(source: Source, included_at: usize) -> File {
        File { source, statements: Statements::new(Rule::statement), selection: None, included_at }
    }

    /// The file that an `include` in `source` names: beside it, or else under `$TPTP`.
    fn included(source: &Source, including: &[File], tokens: &[Token<Rule>]) -> std::result::Result<File, InputError> {
        let mut labels =
            tokens.iter().filter(|token| token.rule == Rule::label).map(|label| plain(label.span.of(&source.text)));
        let name = labels.next().unwrap_or_default();
        let at = tokens[2].span.at();
        let placed = |fault: Fault| fault.placed(&source.name, &source.text);
        let beside = source.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).to_owned();
        let folders = [Some(beside), std::env::var_os("TPTP").map(PathBuf::from)];
        let path = folders
            .into_iter()
            .flatten()
            .map(|folder| folder.join(&name))
            .find(|path| path.is_file())
            .ok_or_else(|| {
                let fault =
                    Fault::malformed(at, format!("expected a file {} beside this one or under $TPTP", shown(&name)));
                placed(fault.with_hint("set TPTP to the folder that holds `Axioms`"))
            })?;
        let canonical = path.canonicalize().ok();
        let is_same = |open: &Source| open.path.as_ref().is_some_and(|path| path.canonicalize().ok() == canonical);
        if including.iter().map(|file| &file.source).chain([source]).any(is_same) {
            return Err(placed(Fault::malformed(
                at,
                format!("expected another file: {} includes itself", shown(&name)),
            )));
        }
        let mut file = File::new(Source::from_path(&path)?, at);
        if tokens.iter().any(|token| token.rule == Rule::open_list) {
            let names: Vec<String> = labels.collect();
            file.selection = Some((names.iter().cloned().collect(), names));
        }
        Ok(file)
    }
}

impl TptpReader<'_> {
    /// `name: type`.
    fn typing(&mut self, text: &str, tokens: &[Token<Rule>]) -> Result<()> {
        let mut names = Vec::new();
        let mut operators = Vec::new();
        for &Token { rule, span } in tokens {
            match rule {
                Rule::polymorphic => return Err(Fault::unsupported(span.at(), "polymorphism")),
                Rule::name => names.push(name_in(span, text)),
                Rule::star | Rule::maps_to => operators.push((rule, span)),
                _ => {}
            }
        }
        let last = operators.len().saturating_sub(1);
        if let Some((_, (_, span))) =
            operators.iter().enumerate().find(|(index, operator)| (operator.0 == Rule::maps_to) != (*index == last))
        {
            return Err(Fault::unsupported(span.at(), "a type that is not of the form `(a * b) > c`"));
        }
        let name = names[0].of(text);
        let at = names[0].at();
        if name.starts_with('$') {
            return Err(Fault::unsupported(at, format!("a type for the defined symbol {}", shown(name))));
        } else if !name.starts_with(|first: char| first.is_ascii_lowercase() || first == '\'' || first == '"') {
            return Err(Fault::syntax(
                at,
                format!("expected a name in lower case or in single quotes, found {}", shown(name)),
            ));
        } else if operators.is_empty() && names[1].of(text) == "$tType" {
            self.signature.declare_sort(name);
            return Ok(());
        }
        let sorts = names[1..].iter().map(|sort| self.signature.sort(sort.of(text), sort.at()));
        let mut sorts = sorts.collect::<Result<Vec<_>>>()?;
        let result = sorts.remove(operators.len());
        self.signature.declare(name, at, sorts, result)
    }

    fn formula(&mut self, text: &str, tokens: &[Token<Rule>]) -> Result<()> {
        let terms = self.builder.terms;
        let language = tokens[0].span.of(text);
        let is_conjecture = is_conjecture(tokens[4].span, text)?;
        let is_typed = matches!(language, "tff" | "tcf");
        let has_free_variables = matches!(language, "cnf" | "tcf");
        self.signature.dialect = Dialect { is_typed, has_free_variables, is_conjecture };
        self.tree.clear();
        let mut root = syntax::formula(&mut self.tree, text, &tokens[6..])?;
        let mut evaluator = TreeReader::new(text, self.builder);
        if is_conjecture {
            evaluator.scope = self.signature.assembly.conjecture_scope();
            while let (TreeKind::Quantifier { is_universal: true }, [binders @ .., body]) =
                (self.tree.kind(root), self.tree.children(root))
            {
                for binder in binders.chunks(2) {
                    let name = self.tree.span(binder[0]).of(text);
                    let sort = self.tree.span(binder[1]);
                    let sort = self.signature.sort(sort.of(text), sort.at())?;
                    evaluator.scope.bind(name, self.signature.assembly.conjecture_constant(terms, name, sort));
                }
                root = *body;
            }
        }
        let formula = evaluator.formula(&self.tree, root, &mut self.signature)?;
        let (formula, variable_names) = evaluator.scope.close(terms, formula);
        let text = summary(tokens[0].span.to(tokens[tokens.len() - 1].span).of(text), Format::Tptp);
        let (line, column) = self.start;
        self.signature.assembly.add(Assertion { formula, variable_names, line, column, text }, is_conjecture);
        Ok(())
    }

    fn finish(self) -> Result<Assembly> {
        let TermBuilder { terms, budget } = self.builder;
        let is_over_rationals = self.signature.is_over_rationals();
        let TptpSignature { mut assembly, objects, .. } = self.signature;
        assembly.is_over_rationals = is_over_rationals;
        let mut pairs = Vec::new();
        for (position, &object) in objects.iter().enumerate() {
            budget.spend(position as u64)?;
            let comparable = objects[..position].iter().filter(|&&other| terms.sort(other) == terms.sort(object));
            pairs.extend(comparable.map(|&other| !terms.equal(object, other)));
        }
        if !pairs.is_empty() {
            let text = "the names in double quotes are distinct".to_owned();
            assembly.add(
                Assertion { formula: terms.and(pairs), variable_names: Vec::new(), line: 1, column: 1, text },
                false,
            );
        }
        Ok(assembly)
    }
}

/// A subrole, as in `axiom-local`, changes nothing.
fn is_conjecture(role: TextSpan, text: &str) -> Result<bool> {
    let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    match role.of(text).split(|character| !is_in_word(character)).next().unwrap_or_default() {
        "conjecture" | "question" => Ok(true),
        "axiom" | "hypothesis" | "definition" | "assumption" | "lemma" | "theorem" | "corollary" | "plain"
        | "unknown" | "negated_conjecture" | "interpretation" | "fi_domain" | "fi_functors" | "fi_predicates" => {
            Ok(false)
        }
        "logic" => Err(Fault::unsupported(role.at(), "a non-classical logic")),
        other => Err(Fault::malformed(
            role.at(),
            format!("expected a role such as `axiom` or `conjecture`, found {}", shown(other)),
        )),
    }
}
