"""Text as people type or paste it."""

import math

import pytest
import sympy as sp

import ecoepi as ee

N, P, r, K, a1, t, tau, x = sp.symbols("N P r K a1 t tau x")
RATES = {"N": r * N * (1 - N / K) - a1 * N**2 * P, "P": -P / 2}
REST = "P' = -P/2\nr = 0.5\nK = 1000\na1 = 0.002\nN(0) = 3\nP(0) = 4"
RIGHT = "r*N*(1 - N/K) - a1*N^2*P"
CLEAN = f"N' = {RIGHT}\n{REST}"


def assert_is_the_model(model):
    assert model.equations == RATES
    assert model.params == {"r": 0.5, "K": 1000, "a1": 0.002}
    assert model.initial == {"N": 3, "P": 4}


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("", ""),
        *(("-", dash) for dash in "−–‐"),
        *(("*", times) for times in ("×", "·", "⋅", "∗", " * ")),
        *(("'", prime) for prime in "′’‘´`"),
        *((" ", space) for space in ("\xa0", "\u2009", "\t", "\u200b", "")),
        *(("\n", end) for end in (";", "; ", ", ", ",\n", "\r\n", "\r", "\n\n  \n", "\n# a note\n", " .\n")),
        *(("N'", left) for left in ("N'(t)", "N(t)'", "dN/dt", "dN(t)/dt", "d/dt N", "d N / d t", "Ṅ")),
        *(("^2", power) for power in ("²", "**2", "^{2}", "ˆ2")),
        *(("0.002", value) for value in ("2e-3", "2E−3", ".002", "2×10⁻³", "2·10^-3", "2·10⁻³", "1/500")),
        *(("0.5", half) for half in ("1/2", "½", "1⁄2")),
        *((" - a1", run_on) for run_on in ("\n - a1", " -\n a1", " \\\n - a1", "  # a note\n\n - a1")),
        ("a1", "a₁"),
        ("N/K", "N(t)/K"),
        ("N/K", "\nN/K\n"),
        ("(1 - N/K)", "[1 - N/K]"),
        ("K", "𝐾"),
        ("=", "＝"),
        ("N(0)", "N(0.0)"),
    ],
)
def test_typed_text_gives_the_clean_model(clean, typed):
    assert_is_the_model(ee.Model(CLEAN.replace(clean, typed)))


def test_lines_come_in_any_order_and_shorthands_are_written_out():
    lines = [*REST.splitlines(), "N' = growth - eaten(N, P)", "eaten(u, v) = a1*u^2*v", "growth = r*N*room"]
    assert_is_the_model(ee.Model("\n".join(reversed([*lines, "room(t) = 1 - N/K"]))))


@pytest.mark.parametrize("name", ["E", "I", "S", "e", "pi", "beta", "gamma", "lambda", "λ", "exp", "if", "é"])
def test_a_name_means_only_what_the_text_declares(name):
    model = ee.Model(f"x' = {name}^2; {name} = 3; x(0) = 0")
    assert model.equations["x"] == sp.Symbol(name) ** 2
    assert ee.simulate(model, 1).final["x"] == pytest.approx(9)


def test_lookalike_letters_are_one_name():
    assert ee.Model("x' = µ*ϵ*e\u0301; μ = 1; ε = 2; é = 3; x(0) = 0").params == {"μ": 1, "ε": 2, "é": 3}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^3^2", 512),
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("8/2/2", 2),
        ("8/2*2", 8),
        ("1 - 2 - 3", -4),
        ("2*-3", -6),
        ("ln(2) + log(2) + log10(1000)", 2 * math.log(2) + 3),
        ("min(3, 1, 2) + max(1,5)", 6),
        ("heaviside(0) + sign(0) + floor(-1.5) + abs(-3)", 2),
        ("sqrt(1 + sqrt(1 + sqrt(9 + 0*pi)))", math.sqrt(3)),
        ("exp(-log(2)*2865/5730)", 2**-0.5),
        ("floor(exp(700))", math.exp(700)),
    ],
)
def test_arithmetic(text, value):
    assert ee.Model(f"x' = a; a = {text}; x(0) = 0").params["a"] == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize("name", ["sinh", "cosh", "tanh"])
def test_hyperbolic_functions_of_long_arguments_have_their_values_and_slopes(name):
    rate = ee.Model(f"x' = {name}(sin(x)^3); x(0) = 0").equations["x"]
    exact = getattr(sp, name)(sp.sin(x) ** 3)
    for order in range(3):
        assert float(rate.diff(x, order).subs(x, 1)) == pytest.approx(float(exact.diff(x, order).subs(x, 1)))


def test_delays_and_histories():
    model = ee.Model("x' = y(t − tau) + x(t - 0); y = x*x(t - 1); tau = 2; x(t≤0) = 3 + t")
    past = sp.Function("x")
    assert model.equations["x"] == past(t - tau) * past(t - tau - 1) + x
    assert model.initial == {"x": 3}


def test_labels_and_ranges():
    model = ee.Model("x' = a*b  # prey\na = 1 ∈ [0,5], b = 2 in (-1, 2*2)  #  two\trates\nx(0) = 1  # start")
    assert model.labels == {"x": "prey", "a": "two rates", "b": "two rates"}
    assert model.ranges == {"a": (0, 5), "b": (-1, 4)}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_files_in_any_encoding(tmp_path, encoding, ending):
    text = CLEAN.replace("'", "’").replace("-", "–").replace("*", "×").replace("^2", "²")
    (tmp_path / "m.txt").write_bytes(text.replace("\n", ending).encode(encoding))
    assert_is_the_model(ee.Model.from_file(tmp_path / "m.txt"))


def test_a_code_page_is_never_guessed(tmp_path):
    path = tmp_path / "m.txt"
    path.write_bytes("x(0) = 1\nx' = β*x; β = 2".encode("cp1253"))
    with pytest.raises(ee.ModelError, match=r"line 2: not UTF-8.*cp1253"):
        ee.Model.from_file(path)
    assert ee.Model.from_file(path, encoding="cp1253").params == {"β": 2}
    path.write_bytes("x' = x  # prédateur\nx(0) = 1".encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert ee.Model.from_file(path).labels == {"x": "prédateur"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"x(0) = 1\r\nx' = y", r"m\.txt, line 2"),
        (b"x(0) = 1\nx' = x\0\n", r"line 2: the character '\\x00'"),
        (b"", "no equation"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff", r"m\.txt"),
        (b"#" * 1_000_001, "limit"),
    ],
    ids=["mistake", "stray zero", "empty", "binary", "huge"],
)
def test_bad_files(tmp_path, content, message):
    (tmp_path / "m.txt").write_bytes(content)
    with pytest.raises(ee.ModelError, match=message):
        ee.Model.from_file(tmp_path / "m.txt")
