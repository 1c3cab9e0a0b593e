//! Writes certificates in the text form of `docs/certificates.md`.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::version::Version;
use super::{Inference, Interpretation, Proof, StepId};
use crate::logic::{Comparison, Node, Problem, Sort, Symbol, Term, Terms};

/// Writes a definition of every declared symbol. `encoding` names how the problem was read, if
/// there was a choice.
pub(crate) fn write_model(
    out: &mut dyn Write,
    problem: &Problem,
    encoding: Option<&str>,
    model: &Interpretation,
) -> io::Result<()> {
    let has_array =
        problem.symbols.iter().any(|&symbol| problem.terms.has_array(model.definition(&problem.terms, symbol)));
    let version = if has_array { Version::Two } else { Version::One };
    let mut writer = Writer::begin(out, problem, version, encoding, "model")?;
    for sort in problem.opaque_sorts() {
        let universe = writer.sort(model.closed(sort))?;
        writeln!(writer.out, "universe u{universe}")?;
    }
    for &symbol in &problem.symbols {
        let body = model.definition(writer.terms, symbol);
        writer.introduce(body)?;
        let number = writer.symbol(symbol)?;
        write!(writer.out, "define f{number}")?;
        writer.references([body])?;
        writeln!(writer.out)?;
    }
    writer.end()
}

/// Writes the steps that `root` uses, none of which may be `Entailed`.
pub(crate) fn write_refutation(
    out: &mut dyn Write,
    problem: &Problem,
    encoding: Option<&str>,
    proof: &Proof,
    root: StepId,
) -> io::Result<()> {
    let steps = proof.used_by(root);
    let is_new = |&id: &StepId| {
        matches!(proof.step(id).rule, Inference::Induction { .. } | Inference::Equality(_) | Inference::Symmetry(..))
            || proof.clause(id).iter().any(|&literal| problem.terms.has_array(literal))
    };
    let version = if steps.iter().any(is_new) { Version::Two } else { Version::One };
    let mut writer = Writer::begin(out, problem, version, encoding, "refutation")?;
    let mut numbers = vec![0; root.index() + 1];
    for (number, id) in (1..).zip(steps) {
        numbers[id.index()] = number;
        writer.step(proof, id, &numbers)?;
    }
    writer.end()
}

/// Writes the lines of some formulas, and returns how to refer to each.
pub(super) fn write_formulas(out: &mut dyn Write, problem: &Problem, formulas: &[Term]) -> io::Result<Vec<String>> {
    let mut writer = Writer::new(io::BufWriter::new(out), problem);
    formulas.iter().try_for_each(|&formula| writer.introduce(formula))?;
    writer.out.flush()?;
    let sign = |formula: &Term| if formula.is_negated() { "~" } else { "" };
    Ok(formulas.iter().map(|formula| format!("{}t{}", sign(formula), writer.term_numbers[formula.index()])).collect())
}

struct Writer<'a> {
    out: io::BufWriter<&'a mut dyn Write>,
    terms: &'a Terms,
    declared: FxHashSet<Symbol>,
    /// By term index; 0 until the term has its line.
    term_numbers: Vec<u32>,
    term_count: u32,
    symbol_numbers: FxHashMap<Symbol, usize>,
    sort_numbers: FxHashMap<Sort, usize>,
}

fn quoted(name: &str) -> String {
    serde_json::Value::from(name).to_string()
}

impl<'a> Writer<'a> {
    fn begin(
        out: &'a mut dyn Write,
        problem: &'a Problem,
        version: Version,
        encoding: Option<&str>,
        kind: &str,
    ) -> io::Result<Self> {
        let mut out = io::BufWriter::with_capacity(1 << 16, out);
        writeln!(out, "{}", version.header())?;
        if let Some(encoding) = encoding {
            writeln!(out, "encoding {encoding}")?;
        }
        writeln!(out, "{kind}")?;
        Ok(Writer::new(out, problem))
    }

    fn new(out: io::BufWriter<&'a mut dyn Write>, problem: &'a Problem) -> Self {
        Writer {
            out,
            terms: &problem.terms,
            declared: problem.symbols.iter().copied().collect(),
            term_numbers: Vec::new(),
            term_count: 0,
            symbol_numbers: FxHashMap::default(),
            sort_numbers: FxHashMap::default(),
        }
    }

    fn end(mut self) -> io::Result<()> {
        writeln!(self.out, "end")?;
        self.out.flush()
    }

    fn step(&mut self, proof: &Proof, id: StepId, numbers: &[u32]) -> io::Result<()> {
        let step = proof.step(id);
        let (name, operands): (&str, Vec<Term>) = match &step.rule {
            Inference::Input => ("input", Vec::new()),
            Inference::Definition(term) => ("definition", vec![term.positive()]),
            Inference::Congruence(a, b) => ("congruence", vec![*a, *b]),
            Inference::Equality(pairs) => ("equality", pairs.iter().flat_map(|&(a, b)| [a, b]).collect()),
            Inference::Symmetry(_, a, b) => ("symmetry", vec![*a, *b]),
            Inference::Farkas(_) => ("farkas", Vec::new()),
            Inference::Instantiate(instance) => {
                let changes = instance.substitution.iter().filter(|pair| pair.0 != pair.1);
                ("instantiate", changes.flat_map(|&(variable, image)| [variable, image]).collect())
            }
            Inference::Generalize(_) => ("generalize", Vec::new()),
            Inference::Induction { variable, formula, .. } => ("induction", vec![*variable, *formula]),
            Inference::Propagation(_) => ("propagation", Vec::new()),
            Inference::Entailed(_) => return Err(io::Error::other("the refutation has an unexpanded step")),
        };
        let clause = (!matches!(step.rule, Inference::Instantiate(_))).then_some(&step.clause);
        for &term in operands.iter().chain(clause.into_iter().flatten()) {
            self.introduce(term)?;
        }
        self.numbered(b"s", numbers[id.index()])?;
        write!(self.out, " {name}")?;
        let mut premises = Vec::new();
        step.rule.for_each_premise(|premise| premises.push(numbers[premise.index()]));
        premises.into_iter().try_for_each(|premise| self.numbered(b" s", premise))?;
        self.references(operands)?;
        if let Inference::Farkas(factors) = &step.rule {
            factors.iter().try_for_each(|factor| write!(self.out, " {factor}"))?;
        }
        if let Some(clause) = clause {
            self.out.write_all(b" :")?;
            self.references(clause.iter().copied())?;
        }
        self.out.write_all(b"\n")
    }

    fn numbered(&mut self, prefix: &[u8], number: u32) -> io::Result<()> {
        self.out.write_all(prefix)?;
        self.out.write_all(itoa::Buffer::new().format(number).as_bytes())
    }

    fn references(&mut self, terms: impl IntoIterator<Item = Term>) -> io::Result<()> {
        terms.into_iter().try_for_each(|term| match self.terms.as_number(term) {
            Some(value) => write!(self.out, " {value}"),
            None => self.numbered(if term.is_negated() { b" ~t" } else { b" t" }, self.term_numbers[term.index()]),
        })
    }

    fn is_known(&self, term: Term) -> bool {
        self.term_numbers.get(term.index()).is_some_and(|&number| number != 0) || self.terms.as_number(term).is_some()
    }

    /// Gives the term a line, after those of its parts.
    fn introduce(&mut self, root: Term) -> io::Result<()> {
        if self.is_known(root) {
            return Ok(());
        }
        let mut pending = vec![(root, false)];
        while let Some((term, expanded)) = pending.pop() {
            if expanded {
                self.term_line(term)?;
            } else if !self.is_known(term) {
                pending.push((term, true));
                let node = self.terms.node(term);
                node.for_each_child(|child| pending.push((child, false)));
                match *node {
                    Node::Witness { quantifier, .. } => pending.push((quantifier, false)),
                    Node::Apply(symbol, _) => pending.extend(self.terms.symbol(symbol).definition.map(|t| (t, false))),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn term_line(&mut self, term: Term) -> io::Result<()> {
        let node = self.terms.node(term);
        let head = match node {
            Node::True => "true".into(),
            Node::And(_) => "and".into(),
            Node::Xor(..) => "xor".into(),
            Node::Branch(..) | Node::Ite(..) => "ite".into(),
            Node::Compare { comparison: Comparison::AtMost, .. } => "<=".into(),
            Node::Compare { comparison: Comparison::AtLeast, .. } => ">=".into(),
            Node::Compare { comparison: Comparison::Equal, .. } => "=".into(),
            Node::Holds(_) => "holds".into(),
            Node::Forall(..) => "forall".into(),
            Node::Apply(symbol, _) => format!("apply f{}", self.symbol(*symbol)?).into(),
            Node::Variable(index, sort) => format!("variable {index} {}", self.sort_name(*sort)?).into(),
            Node::Sum(sum) => format!("sum {}", sum.constant).into(),
            Node::Floor(_) => "floor".into(),
            Node::Truth(_) => "truth".into(),
            Node::Witness { .. } => std::borrow::Cow::from("witness"),
            Node::Number(_) => return Ok(()),
        };
        self.term_count += 1;
        if self.term_numbers.len() <= term.index() {
            self.term_numbers.resize(term.index() + 1, 0);
        }
        self.term_numbers[term.index()] = self.term_count;
        self.numbered(b"t", self.term_count)?;
        write!(self.out, " {head}")?;
        match node {
            Node::Sum(sum) => sum.monomials().iter().try_for_each(|(leaf, coefficient)| {
                write!(self.out, " {coefficient}")?;
                self.references([*leaf])
            })?,
            Node::Witness { quantifier, variable } => self.references([*quantifier, *variable])?,
            _ => {
                let mut children = Vec::new();
                node.for_each_child(|child| children.push(child));
                self.references(children)?;
            }
        }
        if let Node::Compare { bound, .. } = node {
            write!(self.out, " {bound}")?;
        }
        self.out.write_all(b"\n")
    }

    /// The symbol's number. Its definition, if it has one, must have its line already.
    fn symbol(&mut self, symbol: Symbol) -> io::Result<usize> {
        if let Some(&number) = self.symbol_numbers.get(&symbol) {
            return Ok(number);
        }
        let number = self.symbol_numbers.len() + 1;
        self.symbol_numbers.insert(symbol, number);
        let info = self.terms.symbol(symbol);
        if let Some((operation, array)) = self.terms.array_operation(symbol) {
            let sort = self.sort(array.sort)?;
            return writeln!(self.out, "f{number} {} u{sort}", operation.name()).map(|()| number);
        }
        match info.definition {
            Some(body) => {
                let mut sorts = vec![info.result.map_or(Ok("predicate".into()), |sort| self.sort_name(sort))?];
                for &sort in &info.arguments {
                    sorts.push(self.sort_name(sort)?);
                }
                write!(self.out, "f{number} defined")?;
                self.references([body])?;
                writeln!(self.out, " {}", sorts.join(" "))?;
            }
            None if self.declared.contains(&symbol) => writeln!(self.out, "f{number} declared {}", quoted(&info.name))?,
            None => return Err(io::Error::other(format!("the symbol {} has no meaning", info.name))),
        }
        Ok(number)
    }

    fn sort_name(&mut self, sort: Sort) -> io::Result<String> {
        Ok(match sort {
            Sort::Real => "Real".into(),
            Sort::Int => "Int".into(),
            Sort::Bool => "Bool".into(),
            _ => format!("u{}", self.sort(sort)?),
        })
    }

    /// The number of an array sort, or of a sort that the problem declares.
    fn sort(&mut self, sort: Sort) -> io::Result<usize> {
        if let Some(array) = self.terms.as_array(sort).filter(|_| !self.sort_numbers.contains_key(&sort)) {
            let (index, element) = (self.sort_name(array.index)?, self.sort_name(array.element)?);
            self.sort_numbers.insert(sort, self.sort_numbers.len() + 1);
            writeln!(self.out, "u{} array {index} {element}", self.sort_numbers.len())?;
        }
        let fresh = self.sort_numbers.len() + 1;
        let number = *self.sort_numbers.entry(sort).or_insert(fresh);
        if let (true, Sort::Finite { id, .. } | Sort::Opaque(id)) = (number == fresh, sort) {
            let (size, name) = (sort.size().unwrap_or(0), quoted(&self.terms.sort_info(id).name));
            writeln!(self.out, "u{number} sort {size} {name}")?;
        }
        Ok(number)
    }
}
