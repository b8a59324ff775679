"""Sort the statements of a text into states, parameters, shorthands, initial values and histories."""

import re
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from ecoepi.errors import ModelError, nearest
from ecoepi.model.expression import MAX_NODES, TIME, Declaration, Scope
from ecoepi.model.functions import FUNCTIONS
from ecoepi.model.system import System
from ecoepi.model.tokens import MAX_CHARACTERS, Statement, Token, refuse_decimal_comma, spell, statements

MAX_STATES = 100
MAX_DELAYS = 50
MAX_NAMES = 2000
MAX_TOTAL = 2 * MAX_NODES

_NAME = r"(?P<name>[^\W\d]\w*)"
_OF_TIME = r"(?: \( t \))?"
_HEADS = [  # matched against the tokens before "=", joined by spaces
    ("state", rf"{_NAME} '{_OF_TIME}"),
    ("state", rf"{_NAME} \( t \) '"),
    ("state", rf"d ?{_NAME}{_OF_TIME} / d ?t"),
    ("state", rf"d / d ?t {_NAME}{_OF_TIME}"),
    ("state", rf"d / d ?t \( {_NAME} \)"),
    ("initial", rf"{_NAME} \( 0(?:\.0*)? \)"),
    ("history", rf"{_NAME} \( t <=? 0 \)"),
    ("shorthand", rf"{_NAME} \( t \)"),
    ("function", rf"{_NAME} \( (?P<arguments>[^\W\d]\w*(?: , [^\W\d]\w*)*) \)"),
    ("value", _NAME),
]


def declaration(statement: Statement) -> Declaration:
    tokens = statement.tokens
    texts = [token.text for token in tokens]
    if "=" not in texts:
        tokens[0].fail("this statement has no '='. Write x' = ..., a = 1 or x(0) = 1, or start a comment with #.")
    equals = texts.index("=")
    if equals == len(texts) - 1:
        tokens[equals].fail("a value or an expression must follow '='.")
    for kind, pattern in _HEADS:
        if match := re.fullmatch(pattern, " ".join(texts[:equals])):
            at = tokens[0]
            name = Token("name", match["name"], at.line, at.column, at.source, at.spaced)
            arguments = tuple(match["arguments"].split(" , ")) if kind == "function" else ()
            if name.text == "t":
                name.fail("t is time. Choose another name.")
            if len(set(arguments)) < len(arguments):
                name.fail("this function names one argument twice.")
            return Declaration(kind, name, tokens[equals + 1 :], arguments)
    if texts[:equals].count("'") > 1:
        tokens[0].fail("only first derivatives are allowed. Write x' = v and v' = ...")
    return tokens[0].fail("the left side must look like x', dx/dt, a, x(0), x(t<0) or f(x).")


def _split_range(body: list[Token]) -> tuple[list[Token], list[list[Token]]]:
    """Split `1 in [0, 2]` into its value and its two ends."""
    texts = [token.text for token in body]
    start = next((i for i in range(1, len(body) - 1) if texts[i] == "in" and texts[i + 1] in "[("), None)
    if start is None:
        return body, []
    commas = [i for i in range(start, len(body) - 1) if texts[i] == ","]
    if len(commas) > 1:
        for comma in commas:
            refuse_decimal_comma(*body[comma - 1 : comma + 2])
    if len(commas) != 1 or texts[-1] not in "])" or not start + 2 < commas[0] < len(body) - 2:
        body[start].fail("write a range as: a = 1 in [0, 2].")
    return body[:start], [body[start + 2 : commas[0]], body[commas[0] + 1 : -1]]


def _fixed(scope: Scope, tokens: list[Token], allowed: set[sp.Symbol], rule: str) -> sp.Expr:
    value = scope.read(tokens)
    if value.free_symbols - allowed or value.atoms(AppliedUndef):
        tokens[0].fail(rule)
    return value


def _declare(found: list[Declaration]) -> tuple[dict[str, Declaration], dict[tuple[str, str], Declaration]]:
    """The names, and apart from them the initial values and histories."""
    names: dict[str, Declaration] = {}
    starts: dict[tuple[str, str], Declaration] = {}
    built_in = {*FUNCTIONS, "pi"} - {each.name.text for each in found}
    for each in found:
        name = each.name.text
        if each.kind in ("initial", "history"):
            if (first := starts.setdefault((each.kind, name), each)) is not each:
                what = "initial value" if each.kind == "initial" else "history"
                each.name.fail(f"the {what} of {name} is declared twice, first on line {first.name.line}.")
            continue
        if name in names:
            mend = f"For an initial value, write {name}(0) = ..."
            each.name.fail(
                f"{name} is declared twice, first on line {names[name].name.line}. "
                + (mend if (each.kind == "state") != (names[name].kind == "state") else "Remove or rename one.")
            )
        if len(names) == MAX_NAMES:
            each.name.fail(f"too many names; the limit is {MAX_NAMES:,}.")
        if each.kind == "value":
            constant = all(t.kind != "name" or t.text in built_in for t in _split_range(each.body)[0])
            each = Declaration("parameter" if constant else "shorthand", each.name, each.body)
        names[name] = each
    return names, starts


def _states(names: dict[str, Declaration], starts: dict[tuple[str, str], Declaration]) -> list[str]:
    states = [name for name, each in names.items() if each.kind == "state"]
    if not states:
        raise ModelError("The text has no equation. Write one such as x' = r*x or dx/dt = r*x.")
    if len(states) > MAX_STATES:
        names[states[MAX_STATES]].name.fail(f"too many states; the limit is {MAX_STATES}.")
    for (_, name), each in starts.items():
        if name not in states:
            guess = nearest(name, states)
            each.name.fail(f"{name} is not a state. " + (f"Did you mean {guess}?" if guess else f"Add {name}' = ..."))
    return states


@lru_cache(maxsize=128)
def parse(text: str) -> tuple[System, dict[str, float]]:
    """The structure of a model and the values of its parameters."""
    found = statements(text)
    declarations = [declaration(statement) for statement in found]
    names, starts = _declare(declarations)
    states, scope = _states(names, starts), Scope(names)

    values, ranges = {}, {}
    for name, each in names.items():
        if each.kind == "parameter":
            body, ends = _split_range(each.body)
            values[name] = float(scope.read(body))
            if ends:
                low, high = (float(_fixed(scope, end, set(), "a range needs two numbers.")) for end in ends)
                if low >= high:
                    ends[0][0].fail("a range runs from the smaller number to the larger.")
                ranges[name] = (low, high)
        elif each.kind == "shorthand":
            scope.expand(each.name)
        elif each.kind == "function":
            scope.expand(each.name, values=tuple(sp.Dummy() for _ in each.arguments))
    equations, size = {}, 0
    for name in states:
        equations[name] = scope.read(names[name].body)
        size += scope.shape(equations[name], names[name].name)[0]
        if size > MAX_TOTAL:
            names[name].name.fail(f"written out in full, the equations pass the limit of {MAX_TOTAL:,} symbols.")

    parameters = set(map(sp.Symbol, values))
    rule = "may hold only numbers and parameters"
    initial, history = {}, {}
    for name in states:
        if past := starts.get(("history", name)):
            history[name] = _fixed(scope, past.body, parameters | {TIME}, f"a history {rule}, and t.")
        if start := starts.get(("initial", name)):
            initial[name] = _fixed(scope, start.body, parameters, f"an initial value {rule}.")
        elif past:
            initial[name] = scope.read(past.body, time=sp.S.Zero)
        else:
            unstarted = [each for each in states if ("initial", each) not in starts and ("history", each) not in starts]
            mend = ", ".join(f"{each}(0) = 1" for each in unstarted[:20])
            names[name].name.fail(f"{name} has no initial value. Add a line such as {mend}")
    if len(scope.lags) > MAX_DELAYS:
        list(scope.lags.values())[MAX_DELAYS].fail(f"too many delays; the limit is {MAX_DELAYS}.")

    pairs = list(zip(declarations, found, strict=True))
    named = [(d.name.text, s.label) for d, s in pairs if d.kind not in ("initial", "history") and s.label]
    lines = [(d.name.text if d.name.text in values else spell(s.tokens), s.label) for d, s in pairs]
    # A model pickles as its printed text, which must therefore fit, whatever its parameters become.
    printed = sum(len(line) + len(label) + 5 for line, label in lines) + 27 * len(values) + 56 * len(ranges)
    if printed > MAX_CHARACTERS:
        raise ModelError(f"Printed in full, the model passes the limit of {MAX_CHARACTERS:,} characters.")
    definitions = tuple(each for each in names.values() if each.kind != "parameter")
    system = System(
        equations, tuple(values), initial, history, definitions, dict(named), ranges, scope.lags, tuple(lines)
    )
    return system, values
