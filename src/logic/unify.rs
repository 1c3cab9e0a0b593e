//! Unification of literals, whose arguments are variables and values.

use super::clause::Argument;
use super::signature::Sort;

/// The most general unifier of some literals, over variables that are numbered apart.
pub(crate) struct Unifier {
    bindings: Vec<Option<Argument>>,
}

impl Unifier {
    pub fn new(variables: usize) -> Unifier {
        Unifier { bindings: vec![None; variables] }
    }

    pub fn is_bound(&self, variable: usize) -> bool {
        self.bindings[variable].is_some()
    }

    pub fn walk(&self, mut argument: Argument) -> Argument {
        while let Argument::Variable(variable) = argument
            && let Some(next) = &self.bindings[variable as usize]
        {
            argument = next.clone();
        }
        argument
    }

    /// The two must be equal under some grounding. A Real variable is bound to an Int one, never the reverse.
    pub fn unify(&mut self, a: &Argument, b: &Argument, sorts: &[Sort]) {
        let (variable, image) = match (self.walk(a.clone()), self.walk(b.clone())) {
            (Argument::Variable(x), Argument::Variable(y)) if x == y => return,
            (Argument::Variable(x), Argument::Variable(y)) if sorts[y as usize] == Sort::Real => {
                (y, Argument::Variable(x))
            }
            (Argument::Variable(x), other) | (other, Argument::Variable(x)) => (x, other),
            (Argument::Value(_), Argument::Value(_)) => return,
        };
        self.bindings[variable as usize] = Some(image);
    }
}
