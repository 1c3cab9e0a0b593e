//! Rewriting and substitution. Results are in normal form, so ground arithmetic is evaluated.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Node, Term, Terms};

/// How many quantifiers may rebind some substituted variables and leave others to be replaced. Each
/// costs a walk of its own, and they can nest.
const MAX_SHADOWING: u32 = 256;

impl Terms {
    /// Rewrites a term bottom-up. `replace` sees each subterm first, without its negation, and ends
    /// the descent there by returning its image. `images` caches results between calls, and may be
    /// filled beforehand. Quantifiers get no special care.
    pub fn rewrite(
        &self,
        root: Term,
        images: &mut FxHashMap<Term, Term>,
        mut replace: impl FnMut(Term) -> Option<Term>,
    ) -> Term {
        let image = |images: &FxHashMap<Term, Term>, term: Term| images[&term.positive()].negated_if(term.is_negated());
        let mut pending = smallvec::SmallVec::<[(Term, bool); 32]>::new();
        pending.push((root.positive(), false));
        while let Some((term, expanded)) = pending.pop() {
            let result = match self.node(term) {
                // Going past the form saves storing a sum that normalisation would replace.
                Node::Compare { form, comparison, bound } if expanded => {
                    let leaves = self.linear(*form);
                    let parts = leaves.monomials().iter().map(|(leaf, c)| (image(images, *leaf), c.clone()));
                    self.comparison(self.combine(parts, -bound), *comparison)
                }
                _ if expanded => self.rebuild(term, |child| image(images, child)),
                _ if images.contains_key(&term) => continue,
                node => match replace(term) {
                    Some(result) => result,
                    None => {
                        pending.push((term, true));
                        let parent = match node {
                            Node::Compare { form, .. } if matches!(self.node(*form), Node::Sum(_)) => self.node(*form),
                            _ => node,
                        };
                        parent.for_each_child(|child| pending.push((child.positive(), false)));
                        continue;
                    }
                },
            };
            images.insert(term, result);
        }
        image(images, root)
    }

    /// Replaces free variables at once. The term must have no quantifier that binds a variable of
    /// the images.
    pub fn substitute(&self, term: Term, substitution: &[(Term, Term)]) -> Term {
        self.substitute_all(&[term], substitution).expect("no variable is captured")[0]
    }

    /// Replaces free variables at once in each term; `None` if a quantifier could capture a variable.
    pub fn substitute_all(&self, roots: &[Term], substitution: &[(Term, Term)]) -> Option<Vec<Term>> {
        self.substitute_below(roots, substitution, &Cell::new(MAX_SHADOWING))
    }

    fn substitute_below(&self, roots: &[Term], substitution: &[(Term, Term)], fuel: &Cell<u32>) -> Option<Vec<Term>> {
        let changes = || substitution.iter().copied().filter(|(variable, image)| variable != image);
        if changes().next().is_none() {
            return Some(roots.to_vec());
        }
        let mut images = FxHashMap::with_capacity_and_hasher(2 * substitution.len() + 16, Default::default());
        images.extend(changes());
        let (mut domain, mut exposed) = (FxHashSet::default(), FxHashSet::default());
        if roots.iter().any(|&root| self.has_quantifier(root)) {
            domain.extend(changes().map(|pair| pair.0));
            exposed.extend(changes().flat_map(|pair| self.free_variables(pair.1)));
        }
        let mut captured = false;
        let mut replace = |term: Term| match self.node(term) {
            _ if !self.has_variable(term) => Some(term),
            Node::Forall(bound, body) if bound.iter().any(|v| domain.contains(v) || exposed.contains(v)) => {
                let free = self.free_variables(term);
                let inner: Vec<_> = changes().filter(|pair| free.binary_search(&pair.0).is_ok()).collect();
                let exposes = |image: Term| self.free_variables(image).iter().any(|v| bound.contains(v));
                if inner.is_empty() {
                    return Some(term);
                }
                let safe = fuel.replace(fuel.get().saturating_sub(1)) > 0 && !inner.iter().any(|pair| exposes(pair.1));
                let body = safe.then(|| self.substitute_below(&[*body], &inner, fuel)).flatten();
                captured |= body.is_none();
                Some(body.map_or(term, |body| self.forall(bound, body[0])))
            }
            _ => None,
        };
        let results = roots.iter().map(|&root| self.rewrite(root, &mut images, &mut replace)).collect();
        (!captured).then_some(results)
    }
}
