//! Reads the text form of a certificate into the store of the problem.
//!
//! The checker trusts this reader to build only well-formed terms: operands of the right kind, closed
//! quantifiers under witnesses, and definitions that mention nothing but their formals.

use rustc_hash::FxHashMap;

use super::version::Version;
use super::{Inference, Instance, Interpretation, Proof, StepId};
use crate::arith::{Rational, Relation};
use crate::logic::{ArrayOperation, Node, Problem, Sort, Symbol, SymbolInfo, Term, Terms};

pub(crate) enum Certificate {
    Model(Interpretation),
    /// The last step is to derive the empty clause. An instantiation's clause is left empty.
    Refutation {
        proof: Box<Proof>,
        steps: Vec<StepId>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub(crate) struct Malformed {
    pub line: usize,
    pub message: String,
}

type Parsed<T> = Result<T, String>;

/// Fresh variables count upwards from the largest index read, so indices need head room.
const MAX_VARIABLE: u32 = 1 << 31;
/// The characters of an unexpected word that an error quotes.
const QUOTED_LENGTH: usize = 40;

pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim);
    (1..).zip(lines).filter(|(_, line)| !line.is_empty() && !line.starts_with('%'))
}

/// The encoding under which the problem has to be read, if the certificate names one.
pub(crate) fn recorded_encoding(text: &str) -> Option<&str> {
    lines(text).nth(1)?.1.strip_prefix("encoding ")
}

/// Whether the text sets out to be a certificate for regions.
pub(crate) fn is_about_regions(text: &str) -> bool {
    lines(text)
        .skip(1)
        .find(|(_, line)| !line.starts_with("encoding "))
        .is_some_and(|(_, line)| line.starts_with("regions"))
}

pub(crate) fn read(problem: &Problem, text: &str) -> Result<Certificate, Malformed> {
    let fail = |line: usize, message: &str| Malformed { line, message: message.into() };
    let cut_off = || fail(text.lines().count().max(1), "the certificate is cut off: expected `end`");
    let mut lines = lines(text).peekable();
    let (line, header) = lines.next().ok_or_else(cut_off)?;
    let Some(version) = Version::ALL.into_iter().find(|version| version.header() == header) else {
        return Err(fail(line, &format!("expected `{}` or `{}`", Version::One.header(), Version::Two.header())));
    };
    lines.next_if(|(_, line)| line.starts_with("encoding "));
    let certificate = match lines.next().ok_or_else(cut_off)? {
        (_, "model") => Certificate::Model(Interpretation::default()),
        (_, "refutation") => Certificate::Refutation { proof: Box::default(), steps: Vec::new() },
        (line, _) if is_about_regions(text) => {
            return Err(fail(line, "expected one model or refutation, found regions, which `check_regions` takes"));
        }
        (line, _) => return Err(fail(line, "expected `model` or `refutation`")),
    };
    let mut reader = Reader::new(problem, version, certificate);
    loop {
        match lines.next().ok_or_else(cut_off)? {
            (_, "end") => break,
            (line, text) => reader.line(&mut Words(text)).map_err(|message| Malformed { line, message })?,
        }
    }
    lines.next().map_or(Ok(reader.certificate), |(line, _)| Err(fail(line, "expected nothing after `end`")))
}

/// Lines of terms and symbols that stand by themselves.
pub(super) struct TermLines<'a>(Reader<'a>);

impl<'a> TermLines<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        TermLines(Reader::new(problem, Version::Two, Certificate::Model(Interpretation::default())))
    }

    pub fn add(&mut self, line: &str) -> Parsed<()> {
        self.0.line(&mut Words(line))
    }

    pub fn formula(&self, reference: &str) -> Parsed<Term> {
        let mut words = Words(reference);
        let formula = self.0.formula(&mut words)?;
        if words.0.is_empty() { Ok(formula) } else { Err(expected("the end of the line", words.0)) }
    }
}

/// The unread rest of a line.
struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    fn next(&mut self) -> Parsed<&'a str> {
        let end = self.0.bytes().position(|byte| byte == b' ').unwrap_or(self.0.len());
        let (word, rest) = self.0.split_at(end);
        self.0 = rest.trim_ascii_start();
        if word.is_empty() { Err("the line ends too soon".into()) } else { Ok(word) }
    }

    /// Reads items up to a colon or the end of the line.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.0.is_empty() && !self.0.starts_with(':') {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn parse<T: std::str::FromStr>(&mut self, what: &str) -> Parsed<T> {
        let word = self.next()?;
        word.parse().map_err(|_| expected(what, word))
    }

    fn name(&mut self) -> Parsed<String> {
        let rest = std::mem::take(&mut self.0);
        serde_json::from_str(rest).map_err(|_| expected("a name in double quotes", rest))
    }

    fn reference<T: Copy>(&mut self, prefix: char, table: &[T]) -> Parsed<T> {
        lookup(self.next()?, prefix, table)
    }
}

fn expected(what: &str, found: &str) -> String {
    format!("expected {what}, found `{}`", found.chars().take(QUOTED_LENGTH).collect::<String>().escape_debug())
}

fn lookup<T: Copy>(word: &str, prefix: char, table: &[T]) -> Parsed<T> {
    let number = word.strip_prefix(prefix).and_then(|digits| digits.parse::<usize>().ok());
    let entry = number.and_then(|number| table.get(number.checked_sub(1)?));
    entry.copied().ok_or_else(|| expected(&format!("an earlier `{prefix}` number"), word))
}

fn require(condition: bool, message: &str) -> Parsed<()> {
    if condition { Ok(()) } else { Err(message.into()) }
}

struct Reader<'a> {
    problem: &'a Problem,
    version: Version,
    store: &'a Terms,
    declared: FxHashMap<&'a str, Symbol>,
    sorts: Vec<Sort>,
    symbols: Vec<Symbol>,
    terms: Vec<Term>,
    certificate: Certificate,
}

impl<'a> Reader<'a> {
    fn new(problem: &'a Problem, version: Version, certificate: Certificate) -> Self {
        let store = &*problem.terms;
        let declared = problem.symbols.iter().map(|&symbol| (&*store.symbol(symbol).name, symbol)).collect();
        Reader {
            problem,
            version,
            store,
            declared,
            sorts: Vec::new(),
            symbols: Vec::new(),
            terms: Vec::new(),
            certificate,
        }
    }

    fn line(&mut self, words: &mut Words) -> Parsed<()> {
        let label = words.next()?;
        let is_next =
            |prefix: char, count: usize| label.strip_prefix(prefix).and_then(|n| n.parse().ok()) == Some(count + 1);
        match &self.certificate {
            _ if is_next('t', self.terms.len()) => self.terms.push(self.term_line(words)?),
            Certificate::Refutation { proof, steps } if is_next('s', steps.len()) => {
                let step = self.step_line(words, proof, steps)?;
                if let Certificate::Refutation { steps, .. } = &mut self.certificate {
                    steps.push(step);
                }
            }
            _ if is_next('f', self.symbols.len()) => self.symbols.push(self.symbol_line(words)?),
            _ if is_next('u', self.sorts.len()) => self.sorts.push(self.sort_line(words)?),
            _ => self.model_line(label, words)?,
        }
        if words.0.is_empty() { Ok(()) } else { Err(expected("the end of the line", words.0)) }
    }

    fn model_line(&mut self, label: &str, words: &mut Words) -> Parsed<()> {
        let (universe, definition) = match label {
            "universe" => (Some(words.reference('u', &self.sorts)?), None),
            "define" => (None, Some((words.reference('f', &self.symbols)?, self.any(words)?))),
            _ => (None, None),
        };
        let is_new = match (&mut self.certificate, universe, definition) {
            (Certificate::Model(model), Some(Sort::Finite { id, size }), _) => {
                model.universes.insert(id, size).is_none()
            }
            (Certificate::Model(model), _, Some((symbol, body))) => model.definitions.insert(symbol, body).is_none(),
            _ => return Err(expected("the next numbered line", label)),
        };
        require(is_new, "this was defined before")
    }

    fn sort_line(&self, words: &mut Words) -> Parsed<Sort> {
        let kind = words.next()?;
        if kind == "array" && self.version >= Version::Two {
            let (index, element) = (self.sort(words.next()?)?, self.sort(words.next()?)?);
            let sort = self.store.array_sort(index, element);
            return sort.ok_or_else(|| "the index is an array, or the arrays nest too deep".into());
        }
        require(kind == "sort", "expected `sort`")?;
        let (size, name): (u32, String) = (words.parse("a size")?, words.name()?);
        let named = |sort: &Sort| match *sort {
            Sort::Opaque(id) if self.store.sort_info(id).name == name => {
                Some(if size == 0 { *sort } else { Sort::Finite { id, size } })
            }
            Sort::Finite { id, size: own } if own == size && self.store.sort_info(id).name == name => Some(*sort),
            _ => None,
        };
        self.problem.sorts.iter().find_map(named).ok_or_else(|| format!("the problem has no such sort {name:?}"))
    }

    fn sort(&self, word: &str) -> Parsed<Sort> {
        match word {
            "Real" => Ok(Sort::Real),
            "Int" => Ok(Sort::Int),
            "Bool" => Ok(Sort::Bool),
            _ => lookup(word, 'u', &self.sorts),
        }
    }

    fn symbol_line(&self, words: &mut Words) -> Parsed<Symbol> {
        match words.next()? {
            "declared" => {
                let name = words.name()?;
                self.declared.get(&*name).copied().ok_or_else(|| format!("the problem declares no symbol {name:?}"))
            }
            "defined" => {
                let body = self.any(words)?;
                let result =
                    Some(words.next()?).filter(|&word| word != "predicate").map(|w| self.sort(w)).transpose()?;
                let arguments = words.list(|words| self.sort(words.next()?))?;
                let formals = self.store.formals(&arguments);
                let is_formal = |v: &Term| self.store.as_variable(*v).and_then(|i| formals.get(i as usize)) == Some(v);
                require(self.store.free_variables(body).iter().all(is_formal), "the body has a stray variable")?;
                let fits = result.map_or(self.store.is_formula(body), |sort| self.store.fits(body, sort));
                require(fits, "the body does not have the result sort")?;
                let name = format!("f{}", self.symbols.len() + 1);
                Ok(self.store.add_symbol(SymbolInfo { name, arguments, result, definition: Some(body) }))
            }
            word => {
                let operation = ArrayOperation::ALL.into_iter().find(|operation| operation.name() == word);
                let operation =
                    operation.ok_or_else(|| expected("`declared`, `defined` or an operation on arrays", word))?;
                let array = self.store.as_array(self.sort(words.next()?)?).ok_or("expected an array sort")?;
                Ok(array.symbol(operation))
            }
        }
    }

    fn any(&self, words: &mut Words) -> Parsed<Term> {
        let word = words.next()?;
        match word.as_bytes()[0] {
            b't' => lookup(word, 't', &self.terms),
            b'~' => {
                let term = lookup(&word[1..], 't', &self.terms)?;
                require(self.store.is_formula(term), "only a formula can be negated").map(|()| !term)
            }
            _ => word.parse().map(|value| self.store.number(value)).map_err(|_| expected("a term or a number", word)),
        }
    }

    fn formula(&self, words: &mut Words) -> Parsed<Term> {
        let term = self.any(words)?;
        require(self.store.is_formula(term), "expected a formula, found a term").map(|()| term)
    }

    fn value(&self, words: &mut Words) -> Parsed<Term> {
        let term = self.any(words)?;
        require(!self.store.is_formula(term), "expected a term, found a formula").map(|()| term)
    }

    fn term_line(&self, words: &mut Words) -> Parsed<Term> {
        let store = self.store;
        Ok(match words.next()? {
            "true" => Term::TRUE,
            "and" => store.and(words.list(|words| self.formula(words))?),
            "xor" => store.xor(self.formula(words)?, self.formula(words)?),
            "ite" => {
                let (condition, then, otherwise) = (self.formula(words)?, self.any(words)?, self.any(words)?);
                require(store.is_formula(then) == store.is_formula(otherwise), "the branches differ in kind")?;
                store.ite(condition, then, otherwise)
            }
            "<=" => store.compare(self.value(words)?, Relation::Le, self.value(words)?),
            ">=" => !store.compare(self.value(words)?, Relation::Lt, self.value(words)?),
            "=" => store.compare(self.value(words)?, Relation::Eq, self.value(words)?),
            "holds" => {
                let operand = self.value(words)?;
                require(store.fits(operand, Sort::Bool), "expected a term of sort Bool")?;
                store.holds(operand)
            }
            "truth" => store.truth(self.formula(words)?),
            "floor" => store.floor(self.value(words)?),
            "sum" => {
                let constant = words.parse("a number")?;
                let monomial = |words: &mut Words| words.parse("a number").and_then(|c| Ok((self.value(words)?, c)));
                store.sum(store.combine(words.list(monomial)?, constant))
            }
            "variable" => {
                let index = words.parse("an index")?;
                require(index < MAX_VARIABLE, "the index is too large")?;
                store.variable(index, self.sort(words.next()?)?)
            }
            "apply" => {
                let (symbol, arguments) =
                    (words.reference('f', &self.symbols)?, words.list(|words| self.value(words))?);
                require(arguments.len() == store.symbol(symbol).arguments.len(), "wrong number of arguments")?;
                store.apply(symbol, arguments)
            }
            "forall" => self.quantifier(words)?,
            "witness" => {
                let (quantifier, variable) = (self.formula(words)?, self.value(words)?);
                let binds = matches!(store.node(quantifier), Node::Forall(bound, _) if bound.contains(&variable));
                require(
                    binds && store.free_variables(quantifier).is_empty(),
                    "expected a closed binder of the variable",
                )?;
                store.witness(quantifier, variable)
            }
            word => return Err(expected("a kind of term", word)),
        })
    }

    fn quantifier(&self, words: &mut Words) -> Parsed<Term> {
        let operands = words.list(|words| self.any(words))?;
        match &operands[..] {
            [bound @ .., body]
                if self.store.is_formula(*body) && bound.iter().all(|&v| self.store.as_variable(v).is_some()) =>
            {
                Ok(self.store.forall(bound, *body))
            }
            _ => Err("expected variables and then a formula".into()),
        }
    }

    fn step_line(&self, words: &mut Words, proof: &Proof, steps: &[StepId]) -> Parsed<StepId> {
        let rule = match words.next()? {
            "input" => Inference::Input,
            "definition" => Inference::Definition(self.any(words)?),
            "congruence" => Inference::Congruence(self.any(words)?, self.any(words)?),
            "farkas" => Inference::Farkas(words.list(|words| words.parse::<Rational>("a factor"))?.into()),
            "generalize" => Inference::Generalize(words.reference('s', steps)?),
            "induction" if self.version >= Version::Two => Inference::Induction {
                base: words.reference('s', steps)?,
                step: words.reference('s', steps)?,
                variable: self.value(words)?,
                formula: self.formula(words)?,
            },
            "equality" if self.version >= Version::Two => {
                Inference::Equality(words.list(|words| Ok((self.value(words)?, self.value(words)?)))?.into())
            }
            "symmetry" if self.version >= Version::Two => {
                Inference::Symmetry(words.reference('s', steps)?, self.value(words)?, self.value(words)?)
            }
            "propagation" => Inference::Propagation(words.list(|words| words.reference('s', steps))?.into()),
            "instantiate" => {
                let premise = words.reference('s', steps)?;
                let substitution = words.list(|words| Ok((self.value(words)?, self.value(words)?)))?.into();
                return Ok(proof.add([], Inference::Instantiate(Instance { premise, substitution })));
            }
            word => return Err(expected("a kind of step", word)),
        };
        require(words.next()? == ":", "expected `:` before the clause")?;
        Ok(proof.add(words.list(|words| self.formula(words))?, rule))
    }
}
