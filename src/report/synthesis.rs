//! The page for the regions of the parameters. It draws them as it draws a predicate over the parameters.

use std::time::Duration;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::page;
use super::page::shortened;
use super::regions::{Axis, DEFINITION_LENGTH, NodeList, PageNode, SAMPLE_STEPS, sample};
use crate::budget::{Budget, Limits};
use crate::certificate::RegionClaim;
use crate::logic::Term;
use crate::read::Format;
use crate::solve::Synthesis;

#[derive(Serialize)]
struct SynthesisData<'a> {
    name: &'a str,
    words: String,
    seconds: Option<f64>,
    parameters: Vec<Axis>,
    /// Values through which the first slice goes, if there are more than two parameters.
    sample: Option<Vec<String>>,
    layers: Vec<Layer<'a>>,
    nodes: Vec<PageNode>,
}

#[derive(Serialize)]
struct Layer<'a> {
    style: &'static str,
    meaning: &'a str,
    formula: String,
    /// `None` if it is too large to draw.
    root: Option<usize>,
}

impl Synthesis {
    /// A page that needs no network, and draws the regions as `sclt synthesize --report` does.
    ///
    /// It needs the feature `report`, which `cli` includes.
    pub fn to_html(&self) -> String {
        synthesis_page("regions", self, ["satisfiable", "unsatisfiable"], None)
    }
}

/// `meanings` says what holds where the problem is satisfiable, and where it is not.
pub(crate) fn synthesis_page(name: &str, synthesis: &Synthesis, meanings: [&str; 2], time: Option<Duration>) -> String {
    let RegionClaim { parametric, sat, unsat, is_complete } = &synthesis.claim;
    let terms = &*parametric.problem.terms;
    let sorts = parametric.sorts();
    let mut formals: FxHashMap<Term, Term> = parametric.constants().into_iter().zip(terms.formals(&sorts)).collect();
    let mut over_formals = |region: Term| terms.rewrite(terms.and([region, parametric.domain]), &mut formals, |_| None);
    let mut regions = vec![
        ("sat", meanings[0], format!("if {}", synthesis.sat_region(Format::Scl)), *sat),
        ("unsat", meanings[1], format!("if {}", synthesis.unsat_region(Format::Scl)), *unsat),
    ];
    if !is_complete {
        regions.push(("undecided", "undecided", "elsewhere".to_owned(), !terms.or([*sat, *unsat])));
    }
    let mut graph = NodeList::new(terms);
    let mut layers = Vec::new();
    for (style, meaning, formula, region) in regions {
        layers.push(Layer {
            style,
            meaning,
            formula: shortened(formula, DEFINITION_LENGTH),
            root: graph.add(over_formals(region)),
        });
    }
    let axes = parametric.names().into_iter().zip(&sorts);
    let budget = Budget::new(Limits { steps: Some(SAMPLE_STEPS), ..Limits::default() });
    let data = SynthesisData {
        name,
        words: synthesis
            .reason()
            .map_or("complete: every value is decided".to_owned(), |reason| format!("partial: {reason}")),
        seconds: time.map(|time| time.as_secs_f64()),
        parameters: axes
            .map(|(name, sort)| Axis { name: name.to_owned(), whole: sort.is_integral(), elements: None })
            .collect(),
        sample: sample(terms, over_formals(*sat), &sorts, &budget),
        layers,
        nodes: graph.nodes,
    };
    let scripts =
        [include_str!("assets/geometry.js"), include_str!("assets/regions.js"), include_str!("assets/synthesis.js")];
    page(include_str!("assets/synthesis.html"), &scripts, &data)
}
