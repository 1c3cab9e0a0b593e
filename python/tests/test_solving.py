"""Reading, solving and checking. No verdict is trusted without its certificate."""

import doctest
import os
import pickle
import signal
import threading
from fractions import Fraction
from pathlib import Path

import pytest

import sclt

EXAMPLES = Path(__file__).parents[2] / "examples"
# The least model is the powers of two, which no formula describes.
ENDLESS = "P(1).  P(x) -> P(2x)."


def test_a_model_and_its_certificate() -> None:
    problem = sclt.parse("0 <= x < 1 || P(x).  x >= 2 || P(x) -> false.")
    outcome = problem.solve(timeout=10)
    assert outcome.verdict == "sat" and outcome.model and outcome.model.holds("P", Fraction(1, 2))
    assert problem.check(outcome.certificate()) == "sat"
    assert (outcome.refutation, outcome.reason) == (None, None)
    with pytest.raises(sclt.CertificateError, match="line 1"):
        sclt.parse("P(2). ~P(x).").check(outcome.certificate())


def test_the_example_in_the_docstring() -> None:
    assert doctest.testmod(sclt) == (0, 5)


def test_a_refutation_lists_its_premises() -> None:
    problem = sclt.parse("P(1).\nQ(7).\nP(x) -> false.")
    outcome = problem.solve()
    assert problem.check(outcome.certificate()) == "unsat" and outcome.refutation
    assert [(used.line, used.values) for used in outcome.refutation.premises] == [(1, {}), (3, {"x": "1"})]


def test_files_formats_and_counterexamples() -> None:
    problem = sclt.read(EXAMPLES / "thermostat.scl")
    model = problem.solve().model
    assert model and model.counterexample == {"t": 40}
    assert sclt.parse(problem.to_text("tptp"), "tptp").solve().verdict == "sat"


def test_numbers_are_exact_at_any_size() -> None:
    x = sclt.Real("x")
    for number in (3, Fraction(-1, 3), Fraction(10**5000 + 1, 7)):
        model = sclt.build(x == number).solve().model
        assert model and model[x] == number and type(model[x]) is type(number)
    with pytest.raises(TypeError, match=r"Fraction\('0.1'\)"):
        x + 0.1  # type: ignore[operator]
    with pytest.raises(TypeError, match="float"):
        model.holds("P", 0.5)  # type: ignore[arg-type, union-attr]


def test_bad_input_has_its_place() -> None:
    with pytest.raises(sclt.InputError) as caught:
        sclt.parse("P(1).\nP(x) -> ).")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.kind, error.line, error.column) == ("malformed", 2, 9)
    assert " 2 | P(x) -> )." in str(error)
    with pytest.raises(sclt.InputError) as caught:
        sclt.read(EXAMPLES / "absent.scl")
    assert (caught.value.kind, caught.value.line) == ("unreadable", None)


@pytest.mark.parametrize(
    "options", [{"timeout": -1}, {"timeout": float("nan")}, {"steps": -1}, {"engine": "z3"}, {"grow": "fast"}]
)
def test_bad_options_are_refused(options: dict[str, object]) -> None:
    with pytest.raises(ValueError):
        sclt.parse("P(1).").solve(**options)


def test_a_limit_gives_unknown_with_its_reason() -> None:
    outcome = sclt.parse(ENDLESS).solve(least=True, steps=2000)
    assert (outcome.verdict, outcome.reason, outcome.model) == ("unknown", "the step limit was reached", None)
    with pytest.raises(sclt.CertificateError):
        outcome.certificate()


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_another_thread_runs_and_ctrl_c_ends_the_wait() -> None:
    # The timer can only fire if solving has released the GIL.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    problem = sclt.parse(ENDLESS)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        problem.solve(least=True)
    signal.signal(signal.SIGINT, before)
    assert sclt.parse("P(1).").solve().verdict == "sat"


def test_regions_of_parameters() -> None:
    problem = sclt.parse("const limit : Real.  0 <= x <= 3 || P(x).  x > limit || P(x) -> false.")
    regions = problem.synthesize(timeout=60)
    assert (regions.parameters, regions.is_complete, regions.sat_region()) == (["limit"], True, "limit >= 3")
    assert [regions.verdict_at(value) for value in (Fraction(29, 10), 3)] == ["unsat", "sat"]
    assert problem.check_regions(regions.certificate()).is_complete
    with pytest.raises(ValueError, match="other"):
        problem.synthesize("other")
