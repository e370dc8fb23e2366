import numpy as np
import pytest

from hullwave import ConvergenceError
from hullwave.parallel.linear import dense
from hullwave.parallel.linear.dense import DenseSolver

METHODS = ["direct", "iterative", "auto"]


def system(size, columns, spread=0.5):
    random = np.random.default_rng(size)
    matrix, rhs = (random.normal(size=(size, 2 * count)).view(complex) for count in (size, columns))
    return np.complex64(np.eye(size) + spread * matrix / np.sqrt(2 * size)), rhs


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("size", "columns"), [(1, 1), (5, 2), (200, 150), (2100, 3)])
def test_each_column_is_solved_to_its_own_scale(method, size, columns):
    matrix, rhs = system(size, columns)
    rhs *= np.geomspace(1e-60, 1e30, columns)
    solution = DenseSolver(method)(matrix, np.hstack([rhs, 0 * rhs[:, :1]]), np.arange(size))
    exact = np.linalg.solve(matrix.astype(complex), rhs)
    assert (np.abs(solution[:, :-1] - exact).max(axis=0) < 1e-5 * np.abs(exact).max(axis=0)).all()
    assert not solution[:, -1].any()


def test_auto_factorises_what_gmres_cannot_solve_and_then_stops_trying(monkeypatch):
    matrix, rhs = system(600, 2, spread=1.5)
    with pytest.raises(ConvergenceError, match="residual is still"):
        DenseSolver("iterative")(matrix, rhs, np.arange(600))
    tries, iterate, solver = [], dense._iterate, DenseSolver("auto")
    monkeypatch.setattr(dense, "_iterate", lambda *given: tries.append(1) or iterate(*given))
    for _ in range(5):
        np.testing.assert_allclose(matrix @ solver(matrix, rhs, np.arange(600)), rhs, atol=1e-3)
    assert len(tries) == 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fault", ["singular", "nan"])
def test_a_broken_system_is_an_error_and_never_a_result(method, fault):
    matrix, rhs = system(50, 2)
    matrix[7] = matrix[8] if fault == "singular" else np.nan
    with pytest.raises(ConvergenceError):
        DenseSolver(method)(matrix, rhs, np.arange(50))
