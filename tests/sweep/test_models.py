import functools

import numpy as np
import pytest
from support.statistics import assert_count_near, counts_in

import mcber as mc


def bpsk(point, rng, amplitude=1.0):
    sent = rng.integers(0, 2, (200, 50))
    return sent, amplitude * (2 * sent - 1) + rng.normal(
        0, np.sqrt(0.5 / 10 ** (point.ebn0_db / 10)), sent.shape
    ) > 0


def test_a_model_gets_the_stop_rule_and_intervals():
    curve = mc.simulate(bpsk, ebn0_db=4, errors=3000)
    assert_count_near(curve.bit_errors[0], curve.bits[0], 1.250082e-02)
    assert_count_near(curve.frame_errors[0], curve.frames[0], 1 - (1 - 1.250082e-02) ** 50)
    assert 3000 <= curve.frame_errors[0] < 3200 and curve.ber_low < curve.ber < curve.ber_high
    assert (curve.name, curve.rows()[0]["ber_theory"], curve.rows()[0]["symbols"]) == ("bpsk", None, None)


def test_a_model_resumes_and_runs_on_threads(tmp_path):
    mc.simulate(bpsk, ebn0_db=[4, 6], errors=100, output=tmp_path / "a.h5")
    mc.simulate(bpsk, ebn0_db=[4, 6], errors=500, output=tmp_path / "a.h5", threads=3)
    assert counts_in(mc.load(tmp_path / "a.h5")) == counts_in([mc.simulate(bpsk, ebn0_db=[4, 6], errors=500)])


def test_a_changed_model_is_another_curve():
    def closure(amplitude):
        return lambda point, rng: bpsk(point, rng, amplitude)

    class Model:
        def __init__(self, amplitude):
            self.amplitude = np.array(amplitude)

        def __call__(self, point, rng):
            return bpsk(point, rng, self.amplitude)

    def known_as(model, **arguments):
        return mc.simulate(model, ebn0_db=0, errors=1, **arguments).fingerprint

    for make in (closure, Model, lambda amplitude: functools.partial(bpsk, amplitude=amplitude)):
        assert known_as(make(1.0)) == known_as(make(1.0)) != known_as(make(0.9))
    assert known_as(closure(1.0), model_version="v1") == known_as(bpsk, model_version="v1")


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (None, "must return"),
        (([[0, 1]], [[0]]), "shapes"),
        (([[0, 1]], [[0.3, 1]]), "0 or 1"),
        (([], []), "shapes"),
    ],
)
def test_a_wrong_return_is_named(returned, message):
    with pytest.raises(mc.InputError, match=message):
        mc.simulate(lambda point, rng: returned, ebn0_db=0)


def test_a_models_own_error_loses_nothing(tmp_path):
    with pytest.raises(ZeroDivisionError):
        mc.simulate(
            lambda point, rng: bpsk(point, rng, 1 / (2 - int(point.ebn0_db))),
            ebn0_db=[1, 2],
            output=tmp_path / "a.h5",
        )
    assert mc.load(tmp_path / "a.h5")[0].stopped_by.tolist() == ["errors", "unfinished"]


def test_an_edit_in_a_helper_module_is_noticed(tmp_path, monkeypatch):
    def model(point, rng):
        import own_receiver

        return [[1]], [[own_receiver.decide()]]

    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "own_receiver.py").write_text("from own_slicer import decide")
    prints = set()
    for body in ("0", "0", "1 - 1"):
        (tmp_path / "own_slicer.py").write_text(f"def decide(): return {body}")
        prints.add(mc.simulate(model, ebn0_db=0, errors=1).fingerprint)
    assert len(prints) == 2
