"""Read the right-hand side of a statement into SymPy. The text is parsed, never evaluated."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import NoReturn

import sympy as sp

from ecoepi.errors import nearest
from ecoepi.model.functions import FUNCTIONS, Heaviside
from ecoepi.model.tokens import BRACKETS, INEQUALITIES, Token, refuse_decimal_comma, spell

TIME = sp.Symbol("t")
MAX_NESTING = 50
MAX_POWER = 1000
MAX_NODES = 20_000
MAX_DIGITS = 4000
MAX_FACTORS = 100
MAX_READS = 100_000


@dataclass(frozen=True)
class Declaration:
    kind: str  # "state", "parameter", "shorthand" or "function"
    name: Token
    body: list[Token]
    arguments: tuple[str, ...] = ()


class Scope:
    """The declared names of one text. It expands shorthands and holds the text to its limits."""

    def __init__(self, declared: Mapping[str, Declaration], closed: bool = False) -> None:
        self.declared = declared
        self.closed = closed  # the text is about a finished model, and cannot declare parameters
        self.lags: dict[sp.Expr, Token] = {}
        self.nesting = self.reads = 0
        self._expanding: list[str] = []
        self._expanded: dict[tuple, sp.Expr] = {}
        self._shapes: dict[sp.Expr, tuple[int, int]] = {}

    def read(self, tokens: list[Token], time: sp.Expr = TIME, bound: Mapping | None = None) -> sp.Expr:
        reader = _Reader(self, tokens, time, bound or {})
        value = reader.sum()
        if reader.peek():
            reader.unexpected()
        return value

    def expand(self, at: Token, time: sp.Expr = TIME, values: tuple[sp.Expr, ...] = ()) -> sp.Expr:
        key, declaration = (at.text, time, values), self.declared[at.text]
        if key not in self._expanded:
            if at.text in self._expanding:
                circle = " → ".join([*self._expanding[self._expanding.index(at.text) :], at.text])
                at.fail(f"circular shorthand: {circle}. Give one of them a value or an equation of its own.")
            self._expanding.append(at.text)
            bound = dict(zip(declaration.arguments, values, strict=True))
            self._expanded[key] = self.read(declaration.body, time, bound)
            self._expanding.pop()
        return self._expanded[key]

    def undeclared(self) -> list[str]:
        """The names that are used and have no meaning, in the order of the text."""
        known = {*self.declared, *FUNCTIONS, "t", "pi", "in"}
        found = []
        for each in self.declared.values():
            names = (token.text for token in each.body if token.kind == "name")
            found += [name for name in names if name not in known and name not in each.arguments]
        return list(dict.fromkeys(found))

    def checked(self, value: sp.Expr, at: Token) -> sp.Expr:
        """The value, if it is within the limits. SymPy cannot place deep or long constants, so they become floats."""
        _, depth = self.shape(value, at)
        if value.is_number and (depth > 3 or (depth > 1 and _digits(value) > 30)):
            return sp.Float(float(value), 17)
        # SymPy would multiply out a high power, to see whether it is real.
        high = [f for f in sp.Mul.make_args(value) if f.is_Pow and f.exp.is_Integer and abs(f.exp) > 32]
        return value.xreplace({power: power.base ** sp.Float(power.exp, 17) for power in high})

    def spend(self, symbols: int, at: Token) -> None:
        self.reads += symbols
        if self.reads > MAX_READS:
            at.fail(f"written out in full, the text passes the limit of {MAX_READS:,} symbols.")

    def shape(self, value: sp.Expr, at: Token) -> tuple[int, int]:
        """The size and depth of an expression, if it is within the limits."""
        if value not in self._shapes:
            self.spend(len(value.args) // 2, at)
            parts = [self.shape(arg, at) for arg in value.args]
            size, depth = 1 + sum(s for s, _ in parts), 1 + max((d for _, d in parts), default=0)
            if size > MAX_NODES:
                at.fail(f"written out in full, this is too large; the limit is {MAX_NODES:,} symbols.")
            if depth > MAX_NESTING:
                at.fail(f"this is nested too deeply; the limit is {MAX_NESTING} levels.")
            if value.is_Mul and len(value.args) > MAX_FACTORS:
                at.fail(f"this product is too long; the limit is {MAX_FACTORS} factors.")
            if value.is_Pow and value.exp.is_Number and abs(value.exp) > MAX_POWER:
                at.fail(f"this power is too large; the limit is {MAX_POWER}.")
            if value.is_Rational and _digits(value) > MAX_DIGITS:
                at.fail(f"this number is too long; the limit is {MAX_DIGITS:,} digits.")
            if value.is_number and not math.isfinite(_real(value)):
                at.fail("this has no finite real value: it divides by zero, is too large, or is complex.")
            self._shapes[value] = size, depth
        return self._shapes[value]


def _digits(value: sp.Expr) -> float:
    return sum(math.log10(max(abs(number.p), number.q)) for number in value.atoms(sp.Rational))


def _real(number: sp.Expr) -> float:
    try:
        return float(number)
    except (TypeError, ArithmeticError):
        return math.nan


def _rounded(value: sp.Expr, largest: float) -> sp.Expr:
    """Long numbers as floats, since SymPy tries to factorise whatever it takes a root of."""
    long = (number for number in value.atoms(sp.Rational) if max(abs(number.p), number.q) > largest)
    return value.xreplace({number: sp.Float(number, 17) for number in long})


def _short(exponent: sp.Expr) -> sp.Expr:
    """Long fractions as floats: SymPy turns exp(n*log(x)) into x^n, and takes for ever on high roots."""
    terms = []
    for term in sp.Add.make_args(_rounded(exponent, MAX_POWER) if exponent.has(sp.log) else exponent):
        is_root = (term.is_Rational or term.has(sp.log)) and getattr(term.as_coeff_Mul()[0], "q", 1) > 100
        terms.append(sp.Float(1, 17) * term if is_root else term)
    return sp.Add(*terms)


class _Reader:
    """Recursive descent over one list of tokens."""

    def __init__(self, scope: Scope, tokens: list[Token], time: sp.Expr, bound: Mapping) -> None:
        self.scope, self.tokens, self.time, self.bound, self.position = scope, tokens, time, bound, 0

    def peek(self, ahead: int = 0) -> str:
        index = self.position + ahead
        return self.tokens[index].text if index < len(self.tokens) else ""

    def take(self) -> Token:
        if not self.peek():
            last = self.tokens[-1]
            hint = " A density at the equilibrium needs no star." if self.scope.closed and last.text == "*" else ""
            last.fail(f"a number or a name must follow {last.text!r}.{hint}")
        self.position += 1
        self.scope.spend(1, self.tokens[0])
        return self.tokens[self.position - 1]

    def unexpected(self) -> NoReturn:
        before, token = self.tokens[self.position - 1 : self.position + 1]
        if token.text == "," and self.peek(1):
            refuse_decimal_comma(before, token, self.tokens[self.position + 1])
        if token.text in INEQUALITIES:
            token.fail("a comparison needs brackets of its own. Then (t > 3) is 1 where it is true, and else 0.")
        if token.text == "in":
            token.fail("only a parameter takes a range, as in: a = 1 in [0, 2].")
        if token.text == "=" or "=" in [later.text for later in self.tokens[self.position :][:5]]:
            token.fail("a second statement starts here. Separate statements with a comma or a new line.")
        if token.kind != "mark" or token.text in BRACKETS:
            token.fail(f"an operator is missing. For a product, write {before.text}*{token.text}")
        if token.text in BRACKETS.values():
            token.fail(f"this {token.text!r} matches no opening bracket.")
        token.fail(f"{token.text!r} cannot stand here.")

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while self.peek() in ("+", "-"):
            terms.append(self.product())
        below = {getattr(part.as_coeff_Mul()[0], "q", 1) for term in terms for part in sp.Add.make_args(term)}
        if sum(map(math.log10, below)) > 5 * MAX_DIGITS:
            self.tokens[0].fail(f"these fractions are too long; the limit is {MAX_DIGITS:,} digits.")
        return self.scope.checked(sp.Add(*terms), self.tokens[self.position - 1])

    def product(self) -> sp.Expr:
        factors = [self.power()]
        while self.peek() in ("*", "/"):
            operator, factor = self.take(), self.power()
            factors.append(factor if operator.text == "*" else self.scope.checked(1 / factor, operator))
        if sum(_digits(factor.as_coeff_Mul()[0]) for factor in factors) > MAX_DIGITS:
            operator.fail(f"this number is too long; the limit is {MAX_DIGITS:,} digits.")
        return self.scope.checked(sp.Mul(*factors), self.tokens[self.position - 1])

    def power(self) -> sp.Expr:
        negative = False
        while self.peek() in ("+", "-"):
            negative ^= self.take().text == "-"
        token = self.take()
        self.scope.nesting += 1
        if self.scope.nesting > MAX_NESTING:
            token.fail(f"this is nested too deeply; the limit is {MAX_NESTING} levels.")
        value = self.atom(token)
        if self.peek() == "^":
            caret, exponent = self.take(), self.power()
            if exponent.is_number and abs(_real(exponent)) > MAX_POWER:
                caret.fail(f"this power is too large; the limit is {MAX_POWER}.")
            if exponent.is_Number and not value.is_Add and _digits(value) * abs(exponent) > MAX_DIGITS:
                caret.fail(f"this power is too large; the limit is {MAX_DIGITS:,} digits.")
            value = value if exponent.is_Integer else _rounded(value, 1e40)
            value = value if value == 1 else self.scope.checked(value ** _short(exponent), caret)
        self.scope.nesting -= 1
        return -value if negative else value

    def atom(self, token: Token) -> sp.Expr:
        if token.kind == "number":
            value = float(token.text)
            if math.isinf(value) or (value == 0 and token.text.lower().partition("e")[0].strip("0.")):
                token.fail("this number is too large or too small for floating point.")
            return sp.Rational(repr(value))
        if token.kind == "name":
            return self.name(token)
        if token.text not in BRACKETS:
            token.fail(f"a number or a name must stand here, not {token.text!r}.")
        value = self.switch()
        self.close(token)
        return value

    def switch(self) -> sp.Expr:
        """A sum, or a chain of comparisons, which is 1 where all are true and 0 elsewhere."""
        left, steps = self.sum(), []
        while self.peek() in INEQUALITIES:
            mark, right = self.take(), self.sum()
            margin = left - right if ">" in mark.text else right - left
            steps.append(Heaviside(margin) if "=" in mark.text else 1 - Heaviside(-margin))
            left = right
        return self.scope.checked(sp.Mul(*steps), mark) if steps else left

    def close(self, opening: Token) -> None:
        if not self.peek():
            opening.fail(f"this bracket is never closed. Add {BRACKETS[opening.text]!r}.")
        if self.peek() != BRACKETS[opening.text]:
            self.unexpected()
        self.take()

    def arguments(self, name: Token, count: int | None) -> list[sp.Expr]:
        if self.peek() not in BRACKETS:
            name.fail(f"{name.text} is a function. Write {name.text}(...).")
        opening, values, commas = self.take(), [self.sum()], []
        while self.peek() == ",":
            commas.append(self.position)
            self.take()
            values.append(self.sum())
        self.close(opening)
        if len(values) != (count or 2):
            for comma in commas:
                refuse_decimal_comma(*self.tokens[comma - 1 : comma + 2])
            if count or not 2 <= len(values) <= 20:
                name.fail(f"{name.text} takes {count or '2 to 20'} argument(s), not {len(values)}.")
        return values

    def name(self, token: Token) -> sp.Expr:
        name, declaration = token.text, self.scope.declared.get(token.text)
        if name in self.bound:
            return self.bound[name]
        if name == "t":
            return self.time
        if declaration is None:
            return self.built_in(token)
        if declaration.kind == "parameter":
            return sp.Symbol(name)
        if declaration.kind == "function":
            values = self.arguments(token, len(declaration.arguments))
            return self.scope.expand(token, self.time, tuple(values))
        time, start = self.time, self.position
        if self.peek() == "(":
            (time,) = self.arguments(token, 1)
        inside = spell(self.tokens[start : self.position])
        lag = TIME - time
        if any(isinstance(s, sp.Dummy) for s in lag.free_symbols):
            return sp.Dummy()  # a function is being checked on its own; its calls fix the delay
        if declaration.kind == "shorthand" and self.position == start:
            return self.scope.expand(token, time)
        if any(s == TIME or self.scope.declared[s.name].kind == "state" for s in lag.free_symbols):
            token.fail(
                f"for a product, write {name}*{inside}. For a delay, write {name}(t - tau), "
                "where tau is a number or a parameter."
            )
        if declaration.kind == "shorthand":
            return self.scope.expand(token, time)
        if lag == 0:
            return sp.Symbol(name)
        self.scope.lags.setdefault(lag, token)
        return sp.Function(name)(time)

    def built_in(self, token: Token) -> sp.Expr:
        name = token.text
        if name == "pi":
            return sp.pi
        if name not in FUNCTIONS:
            token.fail(f"{name!r} is not declared. {self.likely_mend(name)}")
        if name in ("min", "max"):
            return self.scope.checked(reduce(FUNCTIONS[name], self.arguments(token, None)), token)
        if name == "mod":
            value, period = self.arguments(token, 2)
            self.scope.checked(1 / period, token)
            return self.scope.checked(FUNCTIONS[name](value, period), token)
        (value,) = self.arguments(token, 1)
        if name == "exp" and value.has(sp.log):
            value = _short(value)
        if name == "sqrt":
            value = _rounded(value, 1e40)
        return self.scope.checked(FUNCTIONS[name](value), token)

    def likely_mend(self, name: str) -> str:
        if name in ("e", "E") and self.peek() == "^":
            return "For the exponential, write exp(...)."
        declared = [*self.scope.declared, *self.bound]
        products: dict[int, list[str]] = {0: []}
        for end in range(1, len(name) + 1):
            for start in list(products):
                if name[start:end] in (*declared, "t"):
                    products.setdefault(end, [*products[start], name[start:end]])
        guess = nearest(name, [*declared, *FUNCTIONS] if self.peek() == "(" else declared)
        guess = "*".join(products.get(len(name), [])) or guess
        declare = f"If it is a parameter, give it a value: {name} = 1"
        if others := [each for each in self.scope.undeclared() if each != name][:20]:
            declare += f". The same goes for {', '.join(f'{each} = 1' for each in others)}"
        if self.scope.closed:
            declare = f"Choose from: {', '.join(declared[:40])}. A theorem takes further names in where= and free=."
        return f"Did you mean {guess}? {declare}" if guess else declare
