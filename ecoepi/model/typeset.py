"""Typeset tokens that have already been parsed, in the order and with the brackets that were typed."""

from collections import deque

from ecoepi.markup import latex_name
from ecoepi.model.functions import FUNCTIONS
from ecoepi.model.tokens import BRACKETS, Token

_BETWEEN = {"+": "+", "-": "-", ",": ",", "<": r"\lt", "<=": r"\le", ">": r"\gt", ">=": r"\ge"}


def typeset(tokens: list[Token]) -> str:
    return _sum(deque(tokens))


def _next_is(tokens: deque[Token], *texts: str) -> bool:
    return bool(tokens) and tokens[0].text in texts


def _sum(tokens: deque[Token]) -> str:
    parts = []
    while tokens and not _next_is(tokens, *BRACKETS.values()):
        parts.append(_BETWEEN[tokens.popleft().text] if _next_is(tokens, *_BETWEEN) else _product(tokens))
    return " ".join(parts)


def _product(tokens: deque[Token]) -> str:
    sides = {"*": [_power(tokens)], "/": []}
    while _next_is(tokens, "*", "/"):
        sides[tokens.popleft().text].append(_power(tokens))

    def joined(factors: list[tuple[str, str]], bare: bool) -> str:
        if bare and len(factors) == 1:
            return factors[0][1]
        return factors[0][0] + "".join((r" \cdot " if f[0] in "0123456789.-" else r"\,") + f for f, _ in factors[1:])

    if sides["/"]:
        return rf"\frac{{{joined(sides['*'], True)}}}{{{joined(sides['/'], True)}}}"
    return joined(sides["*"], False)


def _power(tokens: deque[Token]) -> tuple[str, str]:
    """A factor, with and without its outer brackets."""
    sign = ""
    while _next_is(tokens, "+", "-"):
        sign += tokens.popleft().text
    token = tokens.popleft()
    if token.text in BRACKETS:
        bare = _sum(tokens)
        tokens.popleft()
        text = rf"\left({bare}\right)"
    elif token.kind == "number":
        mantissa, _, exponent = token.text.lower().partition("e")
        text = bare = rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
        text = rf"\left({text}\right)" if exponent and _next_is(tokens, "^") else text
    else:
        text = rf"\operatorname{{{token.text}}}" if token.text in FUNCTIONS else latex_name(token.text)
        if _next_is(tokens, *BRACKETS):
            tokens.popleft()
            text += rf"\left({_sum(tokens)}\right)"
            tokens.popleft()
        bare = text
    if _next_is(tokens, "^"):
        tokens.popleft()
        text = bare = f"{{{text}}}^{{{_power(tokens)[1]}}}"
    return (rf"\left({sign}{text}\right)", sign + text) if sign else (text, bare)
