"""Theorems whose truth is known from textbooks, from the five papers, or by hand."""

import re

import numpy as np
import pytest

import ecoepi as ee
from ecoepi.claims import Scorecard, theorem

GLOBAL, VACUOUS = "globally stable", "vacuous"


def model(equations, start=""):
    """Every parameter is 1, which a theorem must not rely on."""
    states = re.findall(r"(\w+)'", equations)
    names = sorted(set(re.findall(r"[A-Za-z]\w*", equations)) - {*states, "t", "exp", "log", "min", "sqrt"})
    start = start or "; ".join(f"{name}(0) = 1" for name in states)
    return ee.Model("\n".join([equations, *(f"{name} = 1" for name in names), start]))


ENRICHED = model("N' = r*N*(1 - N/K) - a*N*P/(b + N); P' = P*(c*N/(b + N) - d)")
LOGISTIC = model("N' = r*N*(1 - N/K) - a*N*P; P' = P*(c*N - d)")
CENTRE = model("N' = r*N - a*N*P; P' = P*(c*N - d)")
SEIR = model("S' = L - b*S*I - m*S; E' = b*S*I - (s + m)*E; I' = s*E - (g + m)*I; R' = g*I - m*R")
SIRS = model("S' = L - b*S*I - m*S + w*R; I' = b*S*I - (g + m + v)*I; R' = g*I - (m + w)*R")
CLOSED = model("S' = w*R - b*S*I; I' = b*S*I - g*I; R' = g*I - w*R", "S(0) = 1.5; I(0) = 0.5; R(0) = 0")
LESLIE = model("N' = N*(r - b*N - a*P); P' = P*(s - c*P/N)")
TANNER = model("N' = r*N*(1 - N/K) - a*N*P/(b + N); P' = s*P*(1 - h*P/N)")
CHEMOSTAT = model("S' = D*(S0 - S) - m*S*x/(a + S)/y; x' = x*(m*S/(a + S) - D)")
INHIBITED = model("S' = D*(S0 - S) - m*S*x/(a + S + S^2/k); x' = x*(m*S/(a + S + S^2/k) - D)")
VIRUS = model("T' = L - d*T - b*T*V; Y' = b*T*V - a*Y - p*Y*Z; V' = k*Y - u*V; Z' = c*Y*Z - h*Z")
RIVALS = model("x' = r*x*(1 - x - a*y); y' = s*y*(1 - y - b*x)")
LAGGED = model("u' = a - u - b*u(t - tau)")
HUTCHINSON = model("x' = r*x*(1 - x(t - tau)/K)")
WANING = model("S' = m - b*S*I - m*S + w*R; I' = b*S*I - (g + m)*I; R' = g*I - (m + w)*R")
SEIRS = model("S' = L - b*S*I - m*S + w*R; E' = b*S*I - (s + m)*E; I' = s*E - (g + m)*I; R' = g*I - (m + w)*R")
STANDARD = model("S' = L - b*S*I/(S + I + R) - m*S; I' = b*S*I/(S + I + R) - (g + m)*I; R' = g*I - m*R")
RELAPSING = model("S' = m - b*S*I*(1 + k*I) - m*S; I' = b*S*I*(1 + k*I) - (g + m)*I")  # a backward bifurcation
SIGMOID = model("N' = r*N*(1 - N/K) - a*N^2*P/(b^2 + N^2); P' = P*(c*N^2/(b^2 + N^2) - d)")
IVLEV = model("N' = r*N*(1 - N/K) - a*(1 - exp(-b*N))*P; P' = P*(c*(1 - exp(-b*N)) - d)")
ALLEE = model("x' = r*x*(x - A)*(1 - x) - x*y; y' = y*(x - m)")
BLOWFLY = model("N' = p*N(t - tau)*exp(-a*N(t - tau)) - d*N")
R0 = "R0 = b*L*s/(m*(s + m)*(g + m))"
THEOREM_3 = {
    "free": ["mu"],
    "where": "p = 1 + beta*X; D = 1 - delta1 + mu; eps = 1/beta",
    "given": [
        "p > n*(4*c*mu*eps + D^2*(n + 1))/(4*mu*eps*(n*(1 + m) - c))",
        "p < max((4*n*e*mu*eps - n*D^2)/(4*mu*eps*(c + e)), n*(e - c)/(e - n*m))",
        "c < n + n*m < e + n",
    ],
}
VOLTERRA = "h(u) = u - 1 - log(u)"
WUHAIB = (
    "S_star*h(S/S_star) + I_star*h(I/I_star) + gamma/gamma1*F_star*h(F/F_star) + beta*I_star/(rho*S_star)*h(I_star/I)"
)
UNINVADED = "c*X2 + e*(1 - delta1 - X2)/m + n*X2/(1 + beta*X2) < delta2"

STATEMENTS = [
    (ENRICHED, "stable", True, {"given": "K < b + 2*N"}),
    (ENRICHED, "stable", False, {"given": "K < b + 2.01*N"}),
    (ENRICHED, "stable", None, {"given": "K <= b + 2*N"}),  # the Hopf point itself
    (ENRICHED, "stable", VACUOUS, {"given": "K < N"}),
    (ENRICHED, "unstable", True, {"given": "K > b + 2*N_star"}),
    (ENRICHED, "unstable", False, {"at": ["N"]}),
    (ENRICHED, "unstable", True, {"at": []}),
    (ENRICHED, ["bounded", "unique"], True, {}),
    (ENRICHED, "exists", False, {"given": "c > d"}),
    (ENRICHED, "exists", True, {"given": "K*c > d*(b + K)"}),
    (ENRICHED, "exists", False, {"given": "K*c >= d*(b + K)"}),
    (ENRICHED, "exists", False, {"given": "K > N"}),  # the formula for N is negative if c < d
    (ENRICHED, "exists", True, {"given": "K > N > 0"}),
    (ENRICHED, "N = b*d/(c - d)", True, {"at": ["N", "P"]}),
    (ENRICHED, "N < K", True, {"at": ["N", "P"]}),
    (ENRICHED, "N < K", False, {}),
    (ENRICHED, "1/(c - d)^2 > 0", None, {}),
    (ENRICHED, GLOBAL, True, {"given": "K <= b + N"}),
    (ENRICHED, GLOBAL, True, {"at": ["N"], "given": "K*c <= d*(b + K)"}),
    (ENRICHED, GLOBAL, False, {}),
    (ENRICHED, "locally asymptotically stable", True, {"given": "K < b"}),
    (LOGISTIC, "globally asymptotically stable", True, {}),
    (ENRICHED, GLOBAL, True, {"given": "K < b + 2*N"}),  # Cheng, Hsu and Lin (1981)
    (ENRICHED, GLOBAL, False, {"given": "K < b + 2.01*N"}),
    (SIGMOID, GLOBAL, True, {"given": "2*d < c"}),
    (TANNER, GLOBAL, True, {"given": "K <= b"}),  # Hsu and Huang (1995)
    (RIVALS, GLOBAL, True, {"at": ["x"], "given": ["a < 1", "b > 1"]}),
    (ALLEE, "bounded", True, {}),
    (ALLEE, GLOBAL, False, {"given": "2*m > 1 + A"}),  # extinction is stable too
    (WANING, GLOBAL, True, {}),
    (WANING, GLOBAL, True, {"at": ["S"], "given": "b <= g + m"}),
    (WANING, GLOBAL, False, {"at": ["S"], "given": "b <= g + 1.01*m"}),
    (SEIRS, GLOBAL, True, {"at": ["S"], "where": R0, "given": "R0 <= 1"}),
    (STANDARD, GLOBAL, True, {}),
    (STANDARD, GLOBAL, True, {"at": ["S"], "given": "b <= g + m"}),
    (RELAPSING, GLOBAL, False, {"at": ["S"], "given": "b < g + m"}),
    (RELAPSING, GLOBAL, True, {"at": ["S"], "given": ["b < g + m", "k <= 1"]}),
    (model("N' = r*N*log(K/N) - a*N*P; P' = P*(c*N - d)"), GLOBAL, True, {}),
    (IVLEV, ["exists", "unique"], True, {"given": "c*(1 - exp(-b*K)) > d"}),
    (model("x' = r*x*(1 - x) - a*sqrt(x)*y; y' = y*(c*sqrt(x) - d)"), "bounded", True, {}),
    (model("x' = r*x*(1 - x^n) - a*x*y; y' = y*(c*x - d)"), ["stable", "bounded"], True, {}),
    (model("x' = x*(1 - x) - sqrt(x)*y; y' = y*(c*sqrt(x) - d + k)"), "exists", True, {"given": "0 < d - k < c"}),
    (model("x' = x*(1 - x) - sqrt(x)*y; y' = y*(c*sqrt(x) - d + k)"), "exists", False, {"given": "(d - k)^2 < c^2"}),
    (IVLEV, "exists", False, {"given": "c > d"}),
    (BLOWFLY, ["exists", "unique", "bounded"], True, {"given": "p > d"}),
    (BLOWFLY, "exists", False, {"given": "p >= d"}),
    (CENTRE, "stable", None, {}),
    (CENTRE, GLOBAL, None, {}),  # V is constant along solutions, so LaSalle's step must fail
    (CENTRE, "bounded", None, {}),  # each solution is bounded, but no one set holds them all
    (SEIR, ["unique", "stable", GLOBAL, "bounded"], True, {}),
    (SEIR, GLOBAL, True, {"at": ["S"], "where": R0, "given": "R0 <= 1"}),
    (SEIR, GLOBAL, False, {"at": ["S"], "where": R0, "given": "R0 <= 1.01"}),
    (SIRS, ["stable", GLOBAL], True, {}),
    (SIRS, GLOBAL, True, {"at": ["S"], "given": "b*L <= m*(g + m + v)"}),
    (CLOSED, ["exists", "unique", "stable", GLOBAL, "bounded"], True, {"given": "2*b > g"}),
    (CLOSED, "exists", False, {"given": "3*b > g"}),
    (LESLIE, ["exists", "unique", GLOBAL, "bounded"], True, {}),
    (TANNER, ["exists", "unique", "bounded"], True, {}),
    (TANNER, "stable", False, {}),
    (CHEMOSTAT, [GLOBAL, "bounded"], True, {}),
    (INHIBITED, "unique", False, {}),
    (INHIBITED, "stable", True, {"given": "S^2 < a*k"}),
    (INHIBITED, GLOBAL, False, {"given": "S^2 < a*k"}),  # washout can be stable too
    (VIRUS, ["stable", GLOBAL, "bounded"], True, {}),
    (RIVALS, GLOBAL, True, {"given": ["a < 1", "b < 1"]}),
    (RIVALS, GLOBAL, False, {"at": ["x"], "given": "b > 1"}),
    (RIVALS, "unique", False, {}),  # a line of them, at a = b = 1
    (model("x' = r*x*(1 - x + a*y); y' = s*y*(1 - y + b*x)"), "bounded", False, {}),
    (model("x' = r*x*(1 - x) - q"), "bounded", None, {}),  # it turns negative, and falls without end
    (model("x' = a - min(x, b) - x"), "stable", None, {}),  # the equilibrium can lie on the kink
    (model("x' = a - min(x, b) - x"), "stable", True, {"given": "a > 2*b"}),
    (model("x' = a - x^n"), "stable", True, {}),
    (model("x' = -x - x^n"), "stable", None, {"at": []}),  # it has no derivative there if n < 1
    (model("S' = L - b*S*I^n - m*S; I' = b*S*I^n - g*I"), "stable", True, {"at": ["S"], "given": "n > 1"}),
    (LAGGED, "stable", False, {}),
    (LAGGED, "stable", True, {"given": "b < 1"}),
    (LAGGED, "stable", False, {"given": "b < 1.1"}),
    (LAGGED, "stable", True, {"given": "tau = 0"}),
    (LAGGED, GLOBAL, None, {"given": "b < 1"}),
    (HUTCHINSON, "stable", True, {"given": "r*tau < pi/2"}),
    (HUTCHINSON, "stable", False, {"given": "r*tau < 2"}),
    (model("u' = a - u - b*u(t - p) - c*u(t - q)"), "stable", True, {"given": "b + c < 1"}),
    (model("u' = a - u - b*u(t - p) - c*u(t - q)"), "stable", False, {}),
    (model("x' = x*(x^2 - a)"), "stable", False, {"given": "a = 2"}),  # at an irrational equilibrium
    (model("x' = x*(1 - x); y' = y*(x - 2)"), "exists", False, {}),  # with no parameter at all
    (model("x' = x*(1 - x); y' = y*(x - y^2 - y)"), "exists", True, {}),
    (model("x' = x*(1 - x) - x*y/(x + y); y' = x*y/(x + y) - d*y"), "unstable", None, {"at": []}),
    (ee.papers.bairagi, "bounded", True, {"given": ["n >= 0", "E >= 0"]}),
    (model("x' = r*x*(1 - x/K) - h"), "exists", True, {"given": "4*h <= r*K"}),
    (model("x' = r*x*(1 - x/K) - h"), "exists", False, {"given": "3.9*h <= r*K"}),
    (model("N' = N*(1 - N) - a*(1 - exp(-b*N))*P; P' = P*(c*(1 - exp(-b*N)) - d)"), "bounded", True, {}),
    (model("N' = N*(1 - N) - a*N*P; P' = c*N(t - tau)*P(t - tau) - d*P"), "bounded", True, {}),
    (model("N' = N*(1 - N); P' = c*N(t - tau)*P(t - tau) - d*P"), "bounded", None, {}),  # false, if c > d
    (ee.papers.chattopadhyay, "stable", False, {}),
    (ee.papers.chattopadhyay, GLOBAL, True, {"given": "e*k = c*h"}),
    (ee.papers.chattopadhyay, "bounded", True, {"given": ["e <= c", "h <= k"]}),
    (ee.papers.wuhaib, "stable", True, {"given": "r2 > beta + q"}),
    (ee.papers.wuhaib, GLOBAL, True, {"given": "r2 > beta + q", "where": VOLTERRA, "lyapunov": WUHAIB}),
    (ee.papers.al_themairi, "stable", False, THEOREM_3),
    (ee.papers.al_themairi, "stable", VACUOUS, {"given": [x < 0 for x in ee.papers.al_themairi.jacobian().diagonal()]}),
    (ee.papers.al_themairi, "unstable", True, {"where": "X2 = w/c", "given": ["m*c > e", UNINVADED]}),
    (ee.papers.al_themairi, "bounded", True, {}),
    (ee.papers.bairagi, "stable", False, {"given": "n = 0"}),
]


@pytest.mark.parametrize(
    ("subject", "then", "truth", "options"), STATEMENTS, ids=[f"{i} {row[1]}" for i, row in enumerate(STATEMENTS)]
)
def test_a_known_statement(subject, then, truth, options):
    check = theorem("it", subject, then=then, **options)
    assert (VACUOUS if check.vacuous else check.passed) == truth, check
    assert (check.case is not None) == (truth is False)
    if truth is False and then in ("stable", "unstable"):
        points = ee.equilibria(check.case)
        (start,) = (p for p in points if np.allclose(list(p.state.values()), list(check.case.initial.values())))
        assert start.stability == ("unstable" if then == "stable" else "stable")
    if truth is False and then == "exists":
        assert all(point.present != subject.states for point in ee.equilibria(check.case))


def test_a_case_is_short_and_meets_the_hypotheses():
    check = theorem("Theorem 3", ee.papers.al_themairi, then="stable", **THEOREM_3)
    printed = dict(re.findall(r"(\w+) = ([\d./]+)", check.detail))
    assert max(map(len, printed.values())) <= 9
    values = {name: check.case.formula(text) for name, text in printed.items()}
    full = check.case.with_terms({}, mu=1)
    written_out = ee.Model(f"{full}\n{THEOREM_3['where']}")
    assert all(written_out.formula(each).subs(values).doit() for each in THEOREM_3["given"])
    assert check.case.labels == ee.papers.al_themairi.labels


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        ("N_star*h(N/N_star) + P_star*h(P/P_star)", "can rise"),
        ("N_star*h(N/N_star)", "proper"),
        ("-N_star*h(N/N_star) - a/c*P_star*h(P/P_star)", "least"),
        ("N + a/c*P", "least"),
        ("(N - N_star)^2/(1 + N^2) + P_star*h(P/P_star)", "proper|least"),
        ("r", "function of the states"),
    ],
)
def test_a_wrong_lyapunov_function_neither_proves_nor_refutes(function, reason):
    check = theorem("it", LOGISTIC, then=GLOBAL, where=VOLTERRA, lyapunov=function)
    assert check.passed is None
    assert re.search(reason, check.detail)


def test_cards_show_the_function_and_the_vacuum():
    assert r"\ln" in Scorecard().claim("A", "It is.", theorem("it", LOGISTIC, then=GLOBAL))._repr_html_()
    assert Scorecard().claim("B", "It is.", theorem("it", ENRICHED, "stable", given="K < N")).verdict == "vacuous"
    assert "S + I + R = 2" in theorem("it", CLOSED, then="stable").detail


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"then": "stabel"}, "Did you mean 'stable'"),
        ({"then": []}, "no conclusion"),
        ({"then": "stable", "given": ["Kk < 1"]}, "Did you mean K"),
        ({"then": "stable", "given": ["K"]}, "not a comparison"),
        ({"then": "stable", "given": ["t < 1"]}, "depend on t"),
        ({"then": "stable", "at": ["n"]}, "Did you mean 'N'"),
        ({"then": "stable", "free": ["K"]}, "K is taken"),
        ({"then": "stable", "where": "p = q; q = p"}, "circular"),
        ({"then": "stable", "lyapunov": "N"}, "serves only"),
        ({"then": "N > N_star"}, "mixes"),
        ({"then": "stable", "given": ["(" * 99 + "K" + ")" * 99 + " > 1"]}, "nested too deeply"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ee.ModelError, match=message):
        theorem("it", ENRICHED, **options)
