import numpy as np
import pytest
import xarray as xr

import anomaly_ot as ao


def by_brute_force(field, flux=np.ones_like):
    "Mean and variance by the midpoint rule, from the covariance between rings."
    r, theta = np.arange(0.5, 600) / 600, np.arange(0, 360, 14.4)
    weights = (field.annulus.hub + r * (field.annulus.casing - field.annulus.hub)) * flux(r)
    weights /= weights.sum()
    rings = sum(field._grid.on_mesh(field._modes, r, theta).transpose(1, 0, 2)) / len(theta)
    return weights @ field.mean(r, theta).values.mean(axis=1), weights @ rings @ rings.T @ weights


@pytest.mark.parametrize("annulus", [ao.Annulus(0, 2), ao.Annulus(0.3, 0.5), ao.Annulus(99, 100)])
def test_area_average_matches_quadrature(one, annulus):
    field = ao.FieldModel(annulus=annulus).fit(one)
    average, (mean, variance) = ao.area_average(field), by_brute_force(field)
    assert average.mean() == pytest.approx(mean, abs=1e-4)
    assert average.cov() == pytest.approx(variance, rel=2e-3)


def test_mass_average_matches_quadrature(field):
    def flux(r):
        return np.interp(r, [0, 0.1, 0.7, 1], [0, 3, 4, 1])

    table = xr.DataArray([0, 3, 4, 1], {"r": [0, 0.1, 0.7, 1]})
    mean, variance = by_brute_force(field, flux)
    for average in (ao.mass_average(field, flux), ao.mass_average(field, table)):
        assert average.mean() == pytest.approx(mean, abs=1e-4)
        assert average.cov() == pytest.approx(variance, rel=2e-3)
    assert ao.mass_average(field, lambda r: 7).mean() == pytest.approx(
        ao.area_average(field).mean()
    )


def test_noise_variance_is_what_fresh_noise_does_to_the_average(one):
    from anomaly_ot.fields.kernel import kernel_matrix

    field = ao.FieldModel(noise_variance=0.04).fit(one)
    r, theta = (a.ravel() for a in np.meshgrid(np.arange(0.5, 60) / 60, np.arange(0, 360, 14.4)))
    prior = kernel_matrix(field.hyperparameters, np.r_[one.r, r], np.r_[one.theta, theta])
    area = field.annulus.radius(r) / field.annulus.radius(r).sum()
    weights = np.linalg.solve(prior[:42, :42] + 0.04 * np.eye(42), prior[:42, 42:] @ area)
    budget = ao.area_average_budget(field)
    assert budget.noise_variance.item() == pytest.approx(0.04 * weights @ weights, rel=1e-3)
    assert (budget.noise_variance + budget.sampling_variance).item() == pytest.approx(
        budget["std"].item() ** 2
    )


def test_sector_average_by_hand():
    # Sectors of 135°, 90° and 135°; on a disc the inner half of the span is a quarter of the area.
    one = ao.survey([0.25, 0.75] * 3, np.repeat([0, 90, 180], 2), [4, 0, 8, 8, 0, 4])
    expected = 0.375 * 1 + 0.25 * 8 + 0.375 * 3
    assert ao.sector_average(one, annulus=ao.Annulus(0, 1)) == pytest.approx(expected)
