//! The commands that declare or define sorts and symbols.

use super::command::CommandReader;
use super::context::{Macro, Meaning};
use super::term::TermReader;
use super::tokens::{Items, Sexp};
use crate::logic::Sort;
use crate::read::error::{Fault, Result, shown};
use crate::read::scope::Scope;
use crate::read::value::Typed;

impl CommandReader<'_> {
    pub fn declaration(&mut self, head: Sexp, mut items: Items) -> Result<()> {
        let context = &mut *self.context;
        match head.as_word().unwrap_or_default() {
            "declare-const" => {
                let (name, sort) = (items.expect("a name")?, context.sort(items.expect_last("a sort")?)?);
                context.declare(name, Vec::new(), sort)
            }
            command @ ("declare-fun" | "declare-rel") => {
                let name = items.expect("a name")?;
                let arguments = items.expect_list("a list of sorts")?.map(|sort| context.sort(sort));
                let arguments = arguments.collect::<Result<_>>()?;
                // What follows a relation's sorts is advice on how to store it.
                let sort =
                    if command == "declare-rel" { Sort::Bool } else { context.sort(items.expect_last("a sort")?)? };
                context.declare(name, arguments, sort)
            }
            "declare-var" => {
                let (name, sort) = (items.expect("a name")?, context.sort(items.expect_last("a sort")?)?);
                context.define(name, Meaning::RuleVariable(sort))
            }
            "define-fun" => {
                let (name, parameters) = (items.expect("a name")?, items.expect_list("a list of parameters")?);
                self.define(name, Some(parameters), items)
            }
            "define-const" => self.define(items.expect("a name")?, None, items),
            "declare-sort" => {
                let name = items.expect("the name of a sort")?;
                items.next().map_or(Ok(()), without_parameters)?;
                items.end()?;
                context.declare_sort(name, &[])
            }
            "define-sort" => {
                let name = items.expect("the name of a sort")?;
                without_parameters(items.expect("a list of parameters")?)?;
                context.define_sort(name, context.sort(items.expect_last("a sort")?)?)
            }
            "declare-datatype" => {
                let name = items.expect("the name of a sort")?;
                self.enumeration(name, items.expect_last("a list of constructors")?.list("a list of constructors")?)
            }
            "declare-datatypes" => self.enumerations(items),
            "define-fun-rec" | "define-funs-rec" => Err(Fault::unsupported(head.at(), "a recursive definition")),
            "minimize" | "maximize" | "assert-soft" => {
                Err(Fault::unsupported(head.at(), format!("optimisation ({})", shown(head.text()))))
            }
            _ => Err(head.unexpected("a command such as `assert` or `declare-fun`")),
        }
    }

    /// SMT-LIB 2.6 lists the sorts first. The older form lists parameters, and names each sort before its constructors.
    fn enumerations(&mut self, mut items: Items) -> Result<()> {
        let mut sorts = items.expect_list("a list of sorts")?;
        let is_older_form = sorts.is_empty();
        for body in items.expect_last("a list of datatypes")?.list("a list of datatypes")? {
            let mut constructors = body.list("a list of constructors")?;
            let name = if is_older_form {
                constructors.expect("the name of a sort")?
            } else {
                let sort = sorts.expect("a sort for each datatype")?;
                let (name, arity) = sort.pair("a sort, as in `(S 0)`").map_err(|fault| match sort.as_symbol() {
                    Some(_) => Fault::unsupported(sort.at(), "a sort with parameters"),
                    None => fault,
                })?;
                without_parameters(arity)?;
                name
            };
            self.enumeration(name, constructors)?;
        }
        sorts.end()
    }

    fn enumeration(&mut self, name: Sexp, mut constructors: Items) -> Result<()> {
        let mut names = Vec::new();
        while names.is_empty() || !constructors.is_empty() {
            let constructor = constructors.expect("a constructor")?;
            if constructor.as_word() == Some("par") {
                return Err(Fault::unsupported(constructor.at(), "a sort with parameters"));
            }
            let mut parts = constructor.as_list();
            names.push(parts.as_mut().map_or(Ok(constructor), |parts| parts.expect("a constructor"))?);
            if parts.is_some_and(|fields| !fields.is_empty()) {
                return Err(Fault::unsupported(constructor.at(), "a datatype whose constructors have fields"));
            }
        }
        self.context.declare_sort(name, &names)
    }

    fn define<'t>(&mut self, name: Sexp<'t>, declarations: Option<Items<'t>>, mut items: Items<'t>) -> Result<()> {
        let mut reader = TermReader::new(self.context, self.budget);
        reader.scope = Scope::for_macro();
        let parameters = declarations.map_or(Ok(Vec::new()), |declarations| reader.bind_variables(declarations))?;
        let sort = self.context.sort(items.expect("a sort")?)?;
        let body = Typed { term: reader.read_as(items.expect_last("a term")?, sort)?, sort };
        self.define_named(reader.named)?;
        let sorts: Vec<Sort> = parameters.iter().filter_map(|&term| self.context.problem.terms.sort(term)).collect();
        let meaning = match sorts.is_empty() {
            true => Meaning::Value(body),
            false => Meaning::Macro(Box::new(Macro { parameters, sorts, body })),
        };
        self.context.define(name, meaning)
    }

    pub fn define_named(&mut self, named: Vec<(Sexp, Typed)>) -> Result<()> {
        for (name, value) in named {
            self.context.define(name, Meaning::Value(value))?;
            self.context.labels.extend((value.sort == Sort::Bool).then(|| (name.text().to_owned(), value.term)));
        }
        Ok(())
    }
}

/// Accepts the arity `0` and the parameter list `()`.
fn without_parameters(parameters: Sexp) -> Result<()> {
    if parameters.text() == "0" || parameters.as_list().is_some_and(Items::is_empty) {
        return Ok(());
    }
    Err(Fault::unsupported(parameters.at(), "a sort with parameters"))
}
