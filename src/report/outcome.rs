//! The page for one answer: the verdict in words, the model, the derivation and the trail.

use serde::Serialize;

use super::regions::RegionPicture;
use super::structure::StructurePicture;
use super::trails::RecordedTrail;
use super::value_names::ValueNames;
use super::{Trails, page};
use crate::read::Format;
use crate::solve::{Model, Outcome, Premise, Verdict};

/// Of a longer derivation the page has the beginning and the end.
const PREMISES: usize = 10_000;
const HAS_MODEL: &str = "the formulas have a model";

pub(crate) struct ReportHeading<'a> {
    pub name: &'a str,
    /// As it is printed: for a z3 query, the opposite of the outcome's.
    pub verdict: Verdict,
    /// What the verdict means for a conjecture or a counter machine.
    pub words: Option<&'a str>,
    /// Of the input. It decides what the elements of a model are called.
    pub format: Format,
}

#[derive(Default, Serialize)]
struct Data<'a> {
    name: &'a str,
    verdict: String,
    words: String,
    facts: String,
    statistics: Vec<(String, u64)>,
    #[serde(flatten)]
    model: Option<ModelPictures>,
    derivation: Vec<DerivationLine<'a>>,
    is_cut_short: bool,
    method: Option<&'a str>,
    trails: Vec<RecordedTrail>,
}

#[derive(Serialize)]
struct ModelPictures {
    structure: Option<StructurePicture>,
    regions: RegionPicture,
}

impl ModelPictures {
    fn new(model: &Model, format: Format) -> ModelPictures {
        let names = ValueNames::new(model, format);
        let structure = StructurePicture::new(model, &names);
        let tabulated = structure.iter().flat_map(StructurePicture::tabulated).collect();
        ModelPictures { regions: RegionPicture::new(model, &names, &tabulated), structure }
    }
}

#[derive(Serialize)]
struct DerivationLine<'a> {
    step: usize,
    line: usize,
    statement: &'a str,
    values: &'a [(String, String)],
    instance: Option<&'a str>,
    depth: usize,
    /// The headings of the loops and cases that begin here, each with its depth.
    remarks: Vec<(usize, &'a str)>,
}

pub(crate) fn outcome_page(heading: &ReportHeading, outcome: &Outcome, trails: &Trails) -> String {
    let words = match (heading.words, outcome.reason()) {
        (Some(words), _) => words.to_owned(),
        (_, Some(reason)) => format!("there is no answer: {reason}"),
        _ if heading.verdict != outcome.verdict() => {
            format!("the query is {}reachable", if heading.verdict == Verdict::Sat { "" } else { "not " })
        }
        _ if outcome.model().is_some() => HAS_MODEL.to_owned(),
        _ => "the formulas contradict each other".to_owned(),
    };
    let facts = [
        outcome.fragment.clone(),
        outcome.engine.map(|engine| format!("engine {engine}")),
        outcome.method.as_ref().map(|method| format!("method {method}")),
        Some(format!("{:.3} s", outcome.statistics.time().as_secs_f64())),
    ];
    let data = Data {
        name: heading.name,
        verdict: heading.verdict.to_string(),
        words,
        facts: facts.into_iter().flatten().collect::<Vec<_>>().join(" · "),
        statistics: outcome.statistics.named_counts().collect(),
        model: outcome.model().map(|model| ModelPictures::new(model, heading.format)),
        derivation: outcome.refutation().map(|refutation| derivation(refutation.premises())).unwrap_or_default(),
        is_cut_short: outcome.refutation().is_some_and(|refutation| refutation.is_cut_short()),
        method: outcome.method.as_deref(),
        trails: trails.take(),
    };
    drawn(&data)
}

impl Model {
    /// A page that needs no network, and draws the model as `sclt solve --report` does.
    ///
    /// It needs the feature `report`, which `cli` includes.
    pub fn to_html(&self) -> String {
        let words = if self.negated_conjecture.is_some() { "the conjecture fails" } else { HAS_MODEL };
        // The elements of a `Value` have the names of SMT-LIB.
        let model = Some(ModelPictures::new(self, Format::SmtLib));
        drawn(&Data { name: "model", verdict: Verdict::Sat.to_string(), words: words.into(), model, ..Data::default() })
    }
}

fn drawn(data: &Data) -> String {
    let scripts = [
        include_str!("assets/geometry.js"),
        include_str!("assets/regions.js"),
        include_str!("assets/layout.js"),
        include_str!("assets/graph.js"),
        include_str!("assets/structure.js"),
        include_str!("assets/outcome.js"),
    ];
    page(include_str!("assets/outcome.html"), &scripts, data)
}

fn derivation(premises: &[Premise]) -> Vec<DerivationLine<'_>> {
    let is_kept = |&(step, _): &(usize, _)| step <= PREMISES / 2 || step + PREMISES / 2 > premises.len();
    let kept = (1..).zip(premises).filter(is_kept);
    kept.map(|(step, Premise { line, statement, values, instance, depth, remarks, .. })| DerivationLine {
        step,
        line: *line,
        statement,
        values,
        instance: instance.as_deref(),
        depth: *depth,
        remarks: remarks.iter().map(|remark| (remark.depth, &*remark.text)).collect(),
    })
    .collect()
}
