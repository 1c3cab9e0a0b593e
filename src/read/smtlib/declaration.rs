//! The commands that declare or define sorts and symbols.

use super::command::CommandReader;
use super::context::{Denotation, Macro};
use super::sorts::SortMeaning;
use super::term::TermReader;
use super::tokens::{Items, Sexp};
use crate::logic::Sort;
use crate::read::error::{Fault, Result, shown};
use crate::read::scope::LocalNames;
use crate::read::value::Typed;

impl CommandReader<'_> {
    pub fn declaration(&mut self, head: Sexp, mut items: Items) -> Result<()> {
        let context = &mut *self.context;
        match head.as_word().unwrap_or_default() {
            "declare-const" => {
                let name = items.expect("a name")?;
                let sort = context.sort(items.expect_last("a sort")?)?;
                context.declare(name, Vec::new(), sort).map(drop)
            }
            command @ ("declare-fun" | "declare-rel") => {
                let name = items.expect("a name")?;
                let arguments = items.expect_list("a list of sorts")?.map(|sort| context.sort(sort));
                let arguments = arguments.collect::<Result<_>>()?;
                // What follows a relation's sorts is advice on how to store it.
                let sort =
                    if command == "declare-rel" { Sort::Bool } else { context.sort(items.expect_last("a sort")?)? };
                let symbol = context.declare(name, arguments, sort)?;
                context.relations.extend((command == "declare-rel").then_some(symbol));
                Ok(())
            }
            "declare-var" => {
                let name = items.expect("a name")?;
                let sort = context.sort(items.expect_last("a sort")?)?;
                if sort.is_array() {
                    return Err(Fault::unsupported(name.at(), "an array under a quantifier"));
                }
                let variable = context.problem.terms.fresh_variable(sort);
                context.rule_variables.insert(variable, name.symbol("a name")?.to_owned());
                context.define(name, Denotation::RuleVariable(variable))
            }
            "define-fun" => {
                let name = items.expect("a name")?;
                let parameters = items.expect_list("a list of parameters")?;
                self.define(name, Some(parameters), items)
            }
            "define-const" => self.define(items.expect("a name")?, None, items),
            "declare-sort" => {
                let name = items.expect("the name of a sort")?;
                let parse = |arity: Sexp| arity.text().parse().map_err(|_| arity.unexpected("a number of parameters"));
                let arity = items.next().map_or(Ok(0), parse)?;
                items.end()?;
                if arity == 0 {
                    return context.declare_sort(name, &[]);
                }
                let family = context.sorts.new_family(name, arity)?;
                context.define_sort(name, family)
            }
            "define-sort" => {
                let name = items.expect("the name of a sort")?;
                let parameters = items.expect_list("a list of parameters")?.map(|parameter| parameter.symbol("a name"));
                let parameters = parameters.collect::<Result<Vec<_>>>()?;
                let parts = context.sorts.parts(items.expect_last("a sort")?, &parameters)?;
                context.define_sort(name, SortMeaning::Template { arity: parameters.len(), parts })
            }
            "declare-sort-parameter" => context.define_sort(items.expect_last("a name")?, SortMeaning::Variable),
            "declare-datatype" => {
                let name = items.expect("the name of a sort")?;
                self.enumeration(name, items.expect_last("a list of constructors")?.list("a list of constructors")?)
            }
            "declare-datatypes" => self.enumerations(items),
            "define-fun-rec" | "define-funs-rec" => Err(Fault::unsupported(head.at(), "a recursive definition")),
            "declare-codatatype" | "declare-codatatypes" => Err(Fault::unsupported(head.at(), "a codatatype")),
            "declare-heap" => Err(Fault::unsupported(head.at(), "separation logic")),
            "synth-fun" | "synth-inv" => Err(Fault::unsupported(head.at(), "syntax-guided synthesis")),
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
                    Some(_) => Fault::unsupported(sort.at(), "a datatype with parameters"),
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
                return Err(Fault::unsupported(constructor.at(), "a datatype with parameters"));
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
        reader.scope = LocalNames::for_macro();
        let parameters = declarations.map_or(Ok(Vec::new()), |declarations| reader.bind_variables(declarations))?;
        let sort = self.context.sort(items.expect("a sort")?)?;
        let body = Typed { term: reader.read_as(items.expect_last("a term")?, sort)?, sort };
        let terms = &self.context.problem.terms;
        let sorts: Vec<Sort> = parameters.iter().filter_map(|&term| terms.sort(term)).collect();
        let rule_variables = reader.rule_variables();
        let postponed = self.context.postponed.within(reader.builder, body.term)?;
        self.define_named(reader.named)?;
        let meaning = match sorts.is_empty() && rule_variables.is_empty() {
            true => Denotation::Value(body),
            false => Denotation::Macro(Box::new(Macro { parameters, sorts, body, rule_variables, postponed })),
        };
        self.context.define(name, meaning)
    }

    pub fn define_named(&mut self, named: Vec<(Sexp, Typed)>) -> Result<()> {
        for (name, value) in named {
            self.context.define(name, Denotation::Value(value))?;
            self.context.labels.extend((value.sort == Sort::Bool).then(|| (name.text().to_owned(), value.term)));
        }
        Ok(())
    }
}

fn without_parameters(parameters: Sexp) -> Result<()> {
    if parameters.text() == "0" {
        return Ok(());
    }
    Err(Fault::unsupported(parameters.at(), "a datatype with parameters"))
}
