//! The library as another crate sees it.

use sclt::{
    Builder, Cancel, CertificateError, Format, Options, Outcome, Problem, Rational, Reason, Sort, Value, Verdict,
};

fn certified(problem: &Problem) -> Outcome {
    let options = Options::default().timeout(std::time::Duration::from_secs(60));
    let outcome = problem.solve(&options);
    let certificate = outcome.certificate(&options).unwrap_or_else(|error| panic!("{error}: {outcome:?}"));
    assert_eq!(problem.check(&certificate, &options).unwrap(), outcome.verdict());
    outcome
}

#[test]
fn a_model_is_evaluated_by_name() {
    let builder = Builder::new();
    let (mode, modes) = builder.enumeration("Mode", &["heat", "idle"]);
    let does = builder.predicate("Does", &[Sort::REAL, mode]);
    let (x, m, limit) =
        (builder.variable("x", Sort::REAL), builder.variable("m", mode), builder.constant("limit", Sort::INT));
    builder.assert((limit * 2 - 1).equals(35));
    builder.assert(does.at([x, m]).iff(x.less_than(limit).iff(m.equals(modes[0]))));
    let outcome = certified(&builder.build().unwrap());

    let model = outcome.model().unwrap();
    let below = Value::from("35/2".parse::<Rational>().unwrap());
    assert_eq!(model.value("limit", &[]), Ok(18.into()));
    assert_eq!(model.holds("Does", &[below.clone(), "heat".into()]), Ok(true));
    assert_eq!(model.holds("Does", &[18.into(), "heat".into()]), Ok(false));
    assert_eq!(model.holds("Does", &[18.into(), "idle".into()]), Ok(true));
    for (name, point) in
        [("Does", vec![below.clone()]), ("Does", vec![below, 0.into()]), ("Do", vec![]), ("limit", vec![])]
    {
        assert!(model.holds(name, &point).is_err());
    }
}

#[test]
fn a_built_problem_can_be_printed_and_read_back() {
    let builder = Builder::new();
    let (p, n) = (builder.predicate("P", &[Sort::INT]), builder.variable("n", Sort::INT));
    builder.assert(p.at([0]));
    builder.assert(p.at([n]).implies(p.at([n + 1])));
    builder.prove(p.at([2]));
    let problem = builder.build().unwrap();
    let outcome = certified(&problem);
    let lines: Vec<usize> = outcome.refutation().unwrap().premises().iter().map(|premise| premise.line).collect();
    assert_eq!((lines.first(), lines.last()), (Some(&1), Some(&3)));
    for format in [Format::Scl, Format::SmtLib, Format::Tptp] {
        let copy = Problem::parse(&problem.to_text(format).unwrap(), format).unwrap();
        assert_eq!(certified(&copy).verdict(), Verdict::Unsat);
    }
}

#[test]
fn mistakes_in_building_are_errors() {
    let mistakes: [fn(&Builder); 6] = [
        |builder| builder.assert(builder.predicate("P", &[Sort::REAL]).at([1, 2])),
        |builder| builder.assert(builder.predicate("P", &[Sort::INT]).at([builder.variable("x", Sort::REAL)])),
        |builder| builder.assert(builder.enumeration("S", &["a"]).1[0].at_most(1)),
        |builder| builder.assert(builder.constant("a", Sort::REAL).equals(builder.constant("a", Sort::REAL))),
        |builder| builder.assert(Builder::new().predicate("P", &[]).holds()),
        |builder| builder.assert(builder.constant("a", Builder::new().enumeration("S", &["b"]).0).at_most(1)),
    ];
    for make in mistakes {
        let builder = Builder::new();
        make(&builder);
        assert!(builder.build().is_err());
    }
}

#[test]
fn another_thread_cancels_a_run() {
    let problem = Problem::parse("P(1). P(x) -> P(2x).", Format::Scl).unwrap();
    let cancel = Cancel::new();
    let options = Options::default().least_model(true).cancel_with(&cancel);
    let outcome = std::thread::scope(|scope| {
        let solving = scope.spawn(|| problem.solve(&options));
        std::thread::sleep(std::time::Duration::from_millis(20));
        cancel.cancel();
        solving.join().unwrap()
    });
    assert_eq!(outcome.reason(), Some(&Reason::Cancelled));
    assert_eq!(outcome.certificate(&options), Err(CertificateError::Missing));
}
