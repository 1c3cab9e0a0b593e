//! Clauses, definitions and conjectures as trees, and the formulas that they stand for.

use smallvec::SmallVec;

use super::signature::{ClauseSignature, Unknowns};
use crate::logic::{Assertion, Term};
use crate::read::assembly::Assembly;
use crate::read::error::{Fault, Result, shown};
use crate::read::format::Format;
use crate::read::infix::{SyntaxTree, TextSpan, TreeNodeId, TreeReader};
use crate::read::operator::TermBuilder;
use crate::read::text::{LineCounter, summary};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum StatementRole {
    Clause,
    /// Its constraints hold.
    Assumption,
    Conjecture,
    /// Its one conclusion holds exactly under its constraints.
    Definition,
}

/// `constraints || premises -> conclusions`.
pub(super) struct Statement {
    pub role: StatementRole,
    pub span: TextSpan,
    pub constraints: SmallVec<[TreeNodeId; 4]>,
    pub premises: SmallVec<[TreeNodeId; 4]>,
    /// Until a `||` or an arrow says otherwise, this is where items collect.
    pub conclusions: SmallVec<[TreeNodeId; 4]>,
}

impl Statement {
    pub fn new(role: StatementRole, span: TextSpan) -> Statement {
        Statement { role, span, constraints: SmallVec::new(), premises: SmallVec::new(), conclusions: SmallVec::new() }
    }

    /// At a `||`.
    pub fn end_constraints(&mut self) {
        self.constraints = std::mem::take(&mut self.conclusions);
    }

    /// At an arrow.
    pub fn end_premises(&mut self) {
        self.premises = std::mem::take(&mut self.conclusions);
    }
}

/// Evaluates the statements in order.
pub(super) fn assemble<'t>(
    text: &'t str,
    tree: &SyntaxTree,
    statements: &[Statement],
    mut signature: ClauseSignature<'t, '_>,
) -> Result<Assembly> {
    let builder = signature.builder;
    let mut reader = StatementReader { text, tree, builder, evaluator: TreeReader::new(text, builder) };
    let mut lines = LineCounter::default();
    for statement in statements {
        signature.unknowns = match statement.role {
            StatementRole::Clause | StatementRole::Definition => Unknowns::Variables,
            StatementRole::Assumption => Unknowns::Refused,
            StatementRole::Conjecture => Unknowns::Constants,
        };
        if statement.role == StatementRole::Conjecture {
            reader.evaluator.scope = signature.assembly.conjecture_scope();
        }
        let formula = reader.formula(statement, &mut signature)?;
        let (formula, variable_names) = reader.evaluator.scope.close(builder.terms, formula);
        let (line, column) = lines.locate(text, statement.span.at());
        let text = summary(statement.span.of(text), Format::Scl);
        let assertion = Assertion { formula, variable_names, line, column, text };
        signature.assembly.add(assertion, statement.role == StatementRole::Conjecture);
    }
    Ok(signature.finish())
}

struct StatementReader<'t, 'a> {
    text: &'t str,
    tree: &'a SyntaxTree,
    builder: TermBuilder<'a>,
    evaluator: TreeReader<'t, 'a>,
}

impl<'t> StatementReader<'t, '_> {
    fn formula(&mut self, statement: &Statement, signature: &mut ClauseSignature<'t, '_>) -> Result<Term> {
        let terms = self.builder.terms;
        if statement.role == StatementRole::Definition {
            return self.definition(statement, signature);
        }
        let constraints = self.constraints(statement, signature)?;
        if statement.role == StatementRole::Assumption {
            return Ok(terms.and(constraints));
        }
        let premises = self.items(&statement.premises, signature)?;
        let conclusions = self.items(&statement.conclusions, signature)?;
        Ok(terms.or(constraints.into_iter().chain(premises).map(|condition| !condition).chain(conclusions)))
    }

    fn definition(&mut self, statement: &Statement, signature: &mut ClauseSignature<'t, '_>) -> Result<Term> {
        let terms = self.builder.terms;
        let ([], &[head]) = (&statement.premises[..], &statement.conclusions[..]) else {
            return Err(Fault::malformed(
                statement.span.at(),
                "expected a definition, as in `t <(x, y) || -> P(x, y).`",
            ));
        };
        let atom = self.evaluator.formula(self.tree, head, signature)?;
        signature.unknowns = Unknowns::Undefined;
        Ok(terms.iff(atom, terms.and(self.constraints(statement, signature)?)))
    }

    /// `P(x) || Q(x)` is far more likely a disjunction in another language than an implication.
    fn constraints(
        &mut self,
        statement: &Statement,
        signature: &mut ClauseSignature<'t, '_>,
    ) -> Result<SmallVec<[Term; 8]>> {
        let constraints = self.items(&statement.constraints, signature)?;
        for (&constraint, &node) in constraints.iter().zip(&statement.constraints) {
            if let Some(predicate) = signature.predicate_in(constraint) {
                let message = format!("expected a constraint, found the predicate {}", shown(predicate));
                return Err(Fault::malformed(self.tree.start(node), message).with_hint("predicates stand after `||`"));
            }
        }
        Ok(constraints)
    }

    fn items(&mut self, nodes: &[TreeNodeId], signature: &mut ClauseSignature<'t, '_>) -> Result<SmallVec<[Term; 8]>> {
        let item = |&node: &TreeNodeId| {
            // In `x < 1,5` the comma ends one item, and the next one is a number or begins with one.
            let at = self.tree.start(node);
            let around = &self.text.as_bytes()[at.saturating_sub(2)..=at];
            self.evaluator.formula(self.tree, node, signature).map_err(|fault| fault.with_decimal_comma_hint(around))
        };
        nodes.iter().map(item).collect()
    }
}
