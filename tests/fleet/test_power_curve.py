"""The pattern along the power curve, in simulated builds that are each run at six powers."""

import numpy as np

import anomaly_ot as ao
from anomaly_ot.fleet.training import Assumptions, CrossValidation, Fleet, learn_variances

POWERS = np.array([0.6, 0.75, 0.8, 0.85, 0.95, 1.0])
R, THETA = (each.ravel() for each in np.meshgrid(np.linspace(0.1, 0.9, 5), np.arange(20, 360, 45)))
PATTERN = np.cos(np.radians(THETA)) * R - 3 * (R - 0.5) ** 2


def learned_from(values, condition=None):
    places = (np.broadcast_to(each, values.shape) for each in (R, THETA))
    groups = np.arange(len(values)) // len(POWERS)
    tests = Fleet(*places, values, np.ones(values.shape, bool), groups, condition)
    return tests, learn_variances(tests, Assumptions(ao.Annulus()))


def test_a_level_that_follows_the_barometer_does_not_pass_for_variation():
    rng, power = np.random.default_rng(0), np.tile(POWERS, 8)[:, None]
    barometer = rng.normal(100, 1, 8).repeat(len(POWERS))[:, None]
    tests, learned = learned_from(rng.normal(barometer + power**2 * (PATTERN - 1.5), 0.01))
    posterior = CrossValidation.of(learned, tests).posterior
    (layout,) = tests.layouts(learned.model.sites)
    prediction, rake = next(posterior.predict(layout, tests.points)), 1.0 * (layout.theta == 110)
    assert prediction.scale[0] / np.sqrt(rake @ prediction.precision @ rake) < 0.015


def test_a_level_that_strays_at_a_stated_condition_does_not_bend_the_pattern():
    rng, power = np.random.default_rng(0), np.tile(POWERS, 8)[:, None]
    ambient = rng.normal(1, 0.015, 8).repeat(len(POWERS))[:, None]
    values = rng.normal(ambient * power**3 * (2000 + 20 * PATTERN), 0.3)
    tests, learned = learned_from(values, power.ravel())
    assert learned.noise < 0.36
    posterior, residuals = CrossValidation.of(learned, tests).posterior, np.zeros(values.shape)
    for each in posterior.predict(tests.layouts(learned.model.sites)[0], tests.points):
        residuals[each.layout.tests] = each.residuals * each.scale[:, None]
    assert residuals.reshape(8, len(POWERS), -1).mean(axis=0).std(axis=1).max() < 0.15
