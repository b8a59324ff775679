"""The workloads as other solvers take them. The equations are written out again, so that no peer uses ecoepi."""

import copy
import warnings
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

TIMES = np.linspace(0, 500, 2001)
START = [30.0, 5.0, 30.0]
RTOL, ATOL = 1e-8, 1e-10


def growth(R, U, F, lam, number=float):
    a, b, c, d, e, f, h, k, gamma = map(number, ["4", ".006", ".09", ".25", ".01", ".005", ".09", ".01", ".3"])
    return a - b * R - c * F - lam * U, lam * R - k * F - gamma, -d + e * R - f * F + h * U


def scipy_trajectory(lam):
    def rates(t, x):
        R, U, F = x
        return [
            R * (4 - 0.006 * R - 0.09 * F - lam * U),
            U * (lam * R - 0.01 * F - 0.3),
            F * (-0.25 + 0.01 * R - 0.005 * F + 0.09 * U),
        ]

    return solve_ivp(rates, (0, 500), START, "DOP853", TIMES, rtol=RTOL, atol=ATOL).y


def scipy_reference(lam):
    logs = solve_ivp(
        lambda t, u: growth(*np.exp(u), lam), (0, 500), np.log(START), "DOP853", TIMES, rtol=1e-13, atol=1e-13
    )
    return np.exp(logs.y)


def heyoka_sweep(number=float):
    """A function from values of lam and a number of threads to the final states."""
    import heyoka

    states = heyoka.make_vars("R", "U", "F")
    equations = [(x, x * g) for x, g in zip(states, growth(*states, heyoka.par[0], number), strict=True)]
    first = heyoka.taylor_adaptive(equations, np.array(START, dtype=number), fp_type=number)
    integrators = [first, copy.deepcopy(first)]

    def finals(integrator, values):
        rows = []
        for lam in values:
            integrator.time, integrator.state[:], integrator.pars[0] = number(0), START, lam
            integrator.propagate_until(number(500))
            rows.append(integrator.state.astype(float))
        return rows

    def sweep(values, threads):
        with ThreadPoolExecutor(threads) as pool:
            return np.concatenate(list(pool.map(finals, integrators, np.array_split(values, threads)))).T

    return sweep


def jitcdde_trajectory():
    """A function from tolerances to workload W3's trajectory. Compiling it is not timed."""
    from jitcdde import jitcdde, t, y

    def eaten(rate, prey, predator):
        return rate * prey * predator / (1 + 0.1 * prey + 0.1 * predator)

    S, I, P = y(0), y(1), y(2)
    born = eaten(0.3, y(0, t - 2), y(2, t - 2)) + eaten(0.6, y(1, t - 2), y(2, t - 2))
    rates = [
        3 * S * (1 - (S + I) / 45) - 0.05 * I * S - eaten(0.3, S, P),
        0.05 * I * S - eaten(0.6, I, P) - 0.24 * I,
        0.4 * np.exp(-0.1) * born - 0.3 * P,
    ]
    solver = jitcdde(rates, verbose=False, max_delay=2)
    try:
        solver.compile_C(simplify=False)
    except (SystemExit, OSError) as error:
        raise ImportError(name="a C compiler for JiTCDDE") from error

    def trajectory(rtol=RTOL, atol=ATOL):
        with warnings.catch_warnings(action="ignore"):
            solver.purge_past()
            solver.constant_past([20.0, 5.0, 2.0])
            solver.set_integration_parameters(rtol=rtol, atol=atol, first_step=1e-4, min_step=1e-14)
            solver.adjust_diff(1e-9)
            return np.array([[20.0, 5.0, 2.0], *(solver.integrate(time) for time in TIMES[1:])]).T

    return trajectory


def new_figure(curves):
    figure = Figure(figsize=(9, 3.5), dpi=100, layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(TIMES, curves.T, label=["R", "U", "F"])
    left.set(xlabel="time", ylabel="density")
    left.legend(loc="upper right")
    right.plot(curves[0], curves[2])
    right.set(xlabel="R", ylabel="F")
    figure.savefig(BytesIO(), format="png")
