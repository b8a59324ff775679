import math
import time
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ecoepi as ee


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "model.ode"
        path.write_bytes(text.replace(";", "\n").encode(encoding))
        return ee.read_xpp(path)

    return read


FORMULAS = {
    "2^3^2": 64,
    "2**3**a": 64,
    "-a^2": -4,
    "a^(-1)": 0.5,
    "8/a/a": 2,
    "1+a<2": 1,
    "3<1+3": 3,
    "2*3>4": 0,
    "-a<0": 0,
    "1<a^2": 1,
    "a^2>3": 1,
    "3>a>1": 0,
    "(a>=2)+2*(a>2)+4*(a<=2)+8*(a<2)+16*(a==2)+32*(a==3)": 21,
    "1|0+1": 2,
    "0|0": 0,
    "1&a*3": 3,
    "-3&0.5": 1,
    "a&0": 0,
    "not(0)*3": 3,
    "not(a)+1": 1,
    "3*(not(0))": 3,
    "if(a-2)then(1)else(3)^2": 9,
    "2*if(-.5)then(3)else(2)+1": 7,
    "if((a>1)&(a<3))then(-1)else(if(a)then(5)else(6))": -1,
    "heav(a-2)+sign(a-2)+flr(-1.5)": -1,
    "mod(-1,3)+mod(5.5,a)+mod(1+6,2*a)": 6.5,
    "LOG(a)+Ln(A)+log10(100)": 2 * math.log(2) + 2,
    "erfc(a)+max(1,-a)*min(a,PI)": math.erfc(2) + 2,
    "1.e1+.5E-1": 10.05,
}


@pytest.mark.parametrize(("formula", "value"), FORMULAS.items())
def test_formula_has_its_xppaut_value(read, formula, value):
    assert float(read(f"par a=2;x'={formula}").equations["x"].subs("a", 2)) == pytest.approx(value)


def test_those_values_are_the_real_xppauts(xppaut):
    lines = [f"aux y{i}={formula}" for i, formula in enumerate(FORMULAS)]
    table = xppaut("\n".join(["par a=2", "x'=0", *lines, "done\n"]))
    assert table[0, 2:] == pytest.approx(list(FORMULAS.values()), rel=1e-6)


# The first state at t = 0 and t = 1, by hand.
FILES = {
    "x'=1": (0, 1),
    "p a,b=2 c=3;n k=4;dX/dT=a+B*c+K;i x=1;d;y'=": (1, 11),
    "x'=f(2,t);f(t,u)=t*u": (0, 1),
    "x'=f(5);f(t)=g(1);g(u)=t": (0, 0.5),
    "par a=2;f(A)=a;x'=f(3)": (0, 3),
    "x'=a;b=2+t;a=b+t;aux x2=2*x;aux P.E.=x": (0, 3),
    "!c=b+1;!a=c*2;par b=2;x'=a": (0, 6),
    "par floor=2,floor_=3,in=4;heaviside(u)=u;x'=flr(2.5)*floor+floor_+heaviside(in)*heav(1)": (0, 11),
    "x'=1+\\ ignored;2": (0, 3),
    "x'=a;# joined \\;a=5;a=2": (0, 2),
    "x[3..1]'=[j*2]+y[j-1];y[0..2]=[j+1]": (0, 9),
    "%[1..2];x[j]'=y[j];y[j]=[j]+a[1];%;par a1=1;init x[1..2]=4": (4, 6),
    "x'=1;b x-x';\" {a=1} a note;@ xp=x,total=1;f(u)=atan2(u,1)": (0, 1),
    "x'=delay(x,2);init x=1": (1, 1),
    "x'=delay(x,2);x(0)=1": (1, 2),
    "x'=delay(x,2);x(0)=1;init x=3": (3, 4),
    "x'=delay(x,2);init x=3;x(0)=1": (1, 2),
    "par a=1;x'=f(2*a);f(u)=delay(X,u);x(0)=t+a;init x=3": (3, 2.5),
    "x'=delay(x,2);x(0)=1+t": (1, 0.5),
    "x'=delay(x,2);x(0)=t+1": (0, -0.5),
    "x'=0;x(0)=1/2": (1, 1),
}


@pytest.mark.filterwarnings("ignore:.*as in XPPAUT")
@pytest.mark.parametrize(("text", "ends"), FILES.items())
def test_file_has_its_xppaut_meaning(read, text, ends):
    model = read(f"@ delay=5;{text}")
    assert ee.simulate(model, [0, 1])[model.states[0]] == pytest.approx(ends)


@pytest.mark.parametrize(("text", "ends"), FILES.items())
def test_those_meanings_are_the_real_xppauts(xppaut, text, ends):
    table = xppaut(f"@ delay=5,total=1,dt=0.001;{text};done;".replace(";", "\n"))
    assert table[[0, -1], 1] == pytest.approx(ends, abs=2e-3)


def test_names_keep_their_first_spelling_and_comments_become_labels(read):
    model = read("par Beta=2 # contact rate;dS/dt=-BETA*s;init s=1;aux twice=2*S")
    assert model == ee.Model("S' = -Beta*S; Beta = 2; S(0) = 1")
    assert model.labels == {"Beta": "contact rate"}
    assert "twice = 2*S" in str(model)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [("x'=0;x(0)=1/2", "line 2: x starts at 1,"), ("x'=delay(x,2);@ delay=1", "needs @ delay=2")],
)
def test_surprises_are_warned_of(read, text, doubt):
    with pytest.warns(UserWarning, match=doubt):
        read(text)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("wiener w", "noise"),
        ("y'=normal(0,1)", "noise from the function normal"),
        ("y'=ran(1)", "noise from the function ran"),
        ("table f f.tab", "a table"),
        ("y(t+1)=y", "a map"),
        ("@ total=5, METH=Discrete", "a map"),
        ("@ meth=0", "a map"),
        ("global 1 x-1 {x=0}", "a global flag"),
        ("markov z 2", "Markov"),
        ("y(t)=int{exp(-t)#x}", "Volterra"),
        ("y'=int[1]{x}", "Volterra"),
        ("0=x-1", "algebraic"),
        ("solve y=1", "algebraic"),
        ("special k=conv(even,3,1,w,x)", "special"),
        ("export {x} {y}", "compiled library"),
        ("options my.opt", "options file"),
        ("#include more.ode", "#include"),
        ("@ fold=x", "torus"),
        ("@ dt=-0.1", "backwards"),
        ("@ t0=1", "t0"),
        ("3", "old format"),
        ("y'=atan2(x,1)", "atan2"),
        ("y'=mod(x,x)", "mod"),
        ("y'=mod(x,-2)", "mod"),
        ("y'=2*not(x)", "misreads not"),
        ("y'=delay(x,y)", "delay that varies"),
        ("y'=delay(2*x,1)", "only a state"),
        ("y'=delay(x,-1)", "looks ahead"),
        ("y'=max(x,1,2)", "takes 2"),
        ("y'=gama", "'gama' is not declared. Did you mean gamma"),
        ("y'=2−x", "the character '−'"),
        ("y'=2 x", "expected an operator"),
        ("y'=(x", r"expected '\)'"),
        ("y'=9^(9^9)", "limit"),
        ("par a=1/2", "name=number"),
        ("par a=0,5", "decimal point"),
        ("par a=1e999", "too large"),
        ("par X=1", "declared twice, first on line 3"),
        ("par pi=3", "reserves"),
        ("init y=1", "no equation"),
        ("!a=x;y'=a", "cannot use x"),
        ("a=f(1);f(u)=b;b=t;y'=a", "b is used before it is defined"),
        ("x(0)=a;a=2;y'=delay(x,1)", "cannot use a"),
        ("f(u)=f(u);y'=f(1)", "circular"),
        ("mksol mine", "no XPPAUT statement"),
        ("y[1..999999]'=1", "limit"),
        ("y'=" + "(" * 900 + "x", "limit"),
        ("y'=" + "if(" * 40 + "x" + ")then(1)else(2)" * 40, "limit"),
        ("y'=x" + "+x" * 5000, "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_refusal_names_the_reason_and_the_files_own_line(read, line, reason):
    start = time.process_time()
    with pytest.raises(ee.ModelError, match=rf"model\.ode, line 6: .*{reason}"):
        read(f"# a comment;;x'=gamma*\\;t;par gamma=1;{line}")
    assert time.process_time() - start < 5


def test_caret_points_into_the_files_own_text(read):
    with pytest.raises(ee.ModelError) as error:
        read("x'=heav(x)*besselj(0,x)")
    _, shown, caret = str(error.value).splitlines()
    assert shown[caret.index("^") :] == "besselj(0,x)"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(read, encoding, ending):
    text = ending.join(["par r=2 # per m²", "x'=r*\\", "x", "init x=1", "done"])
    model = read(text, encoding)
    assert model == ee.Model("x' = r*x; r = 2; x(0) = 1")
    assert model.labels["r"] == "per m²"


def test_half_of_a_japanese_letter_does_not_swallow_the_next_line(read, tmp_path):
    with pytest.raises(ee.ModelError, match=r"line 2: .*cp932"):
        read("x'=x;# 表;init x=2", "cp932")
    assert ee.read_xpp(tmp_path / "model.ode", encoding="cp932").initial == {"x": 2}


def test_delay_equation_follows_the_method_of_steps(read):
    run = ee.simulate(read("x'=-delay(x,1);x(0)=1;@ delay=1"), [1, 2, 3])
    np.testing.assert_allclose(run["x"], [0, -1 / 2, -1 / 6], atol=1e-8)


PIECES = [
    *"\n\n\naxyut(),=+-*/^<&10 \\#é",
    *("\n" + start for start in ("x'=", "y'=", "par ", "init ", "aux ", "f(u)=", "!", "x(0)=", "@ ", "%")),
    *("a=1", "f(", "delay(x,", "mod(", "if(", ")then(", ")else(", "not", ".5", "[1..2]", "[j]", "t0=1"),
]


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(pieces=st.lists(st.sampled_from(PIECES), max_size=8))
def test_random_file_gives_a_model_or_a_model_error(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "random.ode"
    path.write_text("par a=1\nx'=a" + "".join(pieces), encoding="utf-8")
    try:
        with warnings.catch_warnings(action="ignore"):
            assert ee.read_xpp(path).states
    except ee.ModelError as error:
        assert "random.ode" in str(error)
