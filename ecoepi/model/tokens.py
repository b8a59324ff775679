"""Cut model text into statements of clean tokens, each of which remembers where it was typed."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import NoReturn

from ecoepi.errors import ModelError

MAX_CHARACTERS = 100_000
MAX_LABEL = 500
BRACKETS = {"(": ")", "[": "]", "{": "}"}
INEQUALITIES = ("<", "<=", ">", ">=")
OPERATORS = ("+", "-", "*", "/", "^", "=", *INEQUALITIES)

_LOOKALIKES = {
    "-": "−–—‐‑‒﹣",
    "*": "×·⋅∙∗•✕⨯",
    "/": "÷⁄∕",
    "'": "′’‘´`ʹʼ\N{COMBINING DOT ABOVE}",
    "''": '″”“"',
    "^": "ˆ∧",
    " in ": "∈",
    "<=": "≤⩽≦",
    ">=": "≥⩾≧",
    "!=": "≠",
    "": "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\xad",
}
_PLAIN = {odd: plain for plain, odds in _LOOKALIKES.items() for odd in odds}
# Older journals print 0.5 as 0·5, but 2·10^3 is a product.
_RAISED_POINT = re.compile(r"(?<![\w.^])[0-9]+([·⋅∙•])(?!10\s*(?:\^|\*\*|[⁻⁺⁰¹²³⁴-⁹]))[0-9]")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)"
    r"|(?P<mark>\*\*|[<>!=]=|[-+*/^=<>',;.\\()\[\]{}])|(?P<other>\S)"
)


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    line: int
    column: int
    source: str
    spaced: bool

    def fail(self, problem: str) -> NoReturn:
        start = max(0, self.column - 70)
        shown = self.source[start : self.column + 50].replace("\t", " ")
        shown = "".join(c if c.isprintable() else " " for c in shown)
        indent = min(len(shown) - len(shown.lstrip()), self.column - start)
        caret = " " * (self.column - start - indent) + "^"
        raise ModelError(f"line {self.line}: {problem}\n    {shown[indent:].rstrip()}\n    {caret}")


@dataclass
class Statement:
    tokens: list[Token] = field(default_factory=list)
    label: str = ""


def spell(tokens: list[Token]) -> str:
    return "".join(f" {token.text}" if token.spaced else token.text for token in tokens).strip()


def refuse_decimal_comma(before: Token, comma: Token, after: Token) -> None:
    if before.kind == after.kind == "number" and not after.spaced:
        comma.fail(
            f"this looks like a decimal comma. Write {before.text}.{after.text} with a point, "
            "and thousands with no separator."
        )


def _is_raised(character: str) -> bool:
    return unicodedata.decomposition(character).startswith("<super>")


def _plain(code: str) -> tuple[str, list[int]]:
    """The line in plain characters, and the column that each one came from."""
    pieces: list[str] = []
    for column, character in enumerate(code):
        parts = unicodedata.normalize("NFD", character)
        if character not in _PLAIN:
            character = parts if parts.endswith("\u0307") else unicodedata.normalize("NFKC", character)
        piece = "".join(_PLAIN.get(c, c) for c in character) if len(character) < 5 else code[column]
        if unicodedata.decomposition(code[column]).startswith("<fraction>"):
            piece = f"({piece})"
        if _is_raised(code[column]):
            piece = piece if column and _is_raised(code[column - 1]) else "^(" + piece
            piece = piece if code[column + 1 :][:1] and _is_raised(code[column + 1]) else piece + ")"
        if pieces and unicodedata.combining(piece[:1] or " "):  # an accent saved apart from its letter
            pieces[-1], piece = unicodedata.normalize("NFC", pieces[-1] + piece), ""
        pieces.append(piece)
    return "".join(pieces), [column for column, piece in enumerate(pieces) for _ in piece]


def _line_tokens(code: str, line: int, source: str) -> list[Token]:
    plain, columns = (code.replace("`", "'"), range(len(code))) if code.isascii() else _plain(code)
    tokens = []
    if dot := _RAISED_POINT.search(code):
        Token("mark", dot[1], line, dot.start(1), source, False).fail(
            "this dot may be a decimal point or a product. Write a point, as in 0.5, or a *."
        )
    if command := re.search(r"\\[A-Za-z]{2}", code):
        Token("mark", "\\", line, command.start(), source, False).fail(
            "this looks like LaTeX. Write plain text with every *, as in dS/dt = -beta*S*I/(1 + k*I)."
        )
    for match in _TOKEN.finditer(plain):
        text, start = match.group().replace("**", "^"), match.start()
        spaced = start == 0 or plain[start - 1].isspace()
        token = Token(match.lastgroup or "", text, line, columns[start], source, spaced)
        if token.kind == "other":
            mends = {"%": " Comments start with #.", "|": " Write abs(x).", "√": " Write sqrt(x)."}
            token.fail(f"the character {text!r} has no meaning in a model.{mends.get(text, '')}")
        if len(text) > 100:
            token.fail("a name or number may have at most 100 characters.")
        tokens.append(token)
    if tokens and tokens[-1].text in (".", "\\"):  # a sentence's full stop, or a mark that the line goes on
        tokens.pop()
    return tokens


def _continues(previous: list[Token], tokens: list[Token], depth: int) -> bool:
    """Whether a line goes on with the statement above it."""
    texts = [token.text for token in tokens]
    if "=" in texts[1:] and not {",", ";"} & set(texts[: texts.index("=")]):
        return False
    return depth > 0 or previous[-1].text in OPERATORS or texts[0] in OPERATORS


def statements(text: str) -> list[Statement]:
    """Split at line ends, semicolons and commas outside brackets. A comment labels its line's statements."""
    if len(text) > MAX_CHARACTERS:
        raise ModelError(f"The text has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}.")
    found, depth = [Statement()], 0
    for line, source in enumerate(text.splitlines(), start=1):
        code, _, comment = source.partition("#")
        tokens = _line_tokens(code, line, source)
        if not tokens:
            continue
        if found[-1].tokens and not _continues(found[-1].tokens, tokens, depth):
            found.append(Statement())
            depth = 0
        elif found[-1].tokens and found[-1].tokens[-1].text == tokens[0].text == "-":
            tokens[0].fail("the line above ends with a minus too. Remove one, or write a plus if both are meant.")
        first = len(found) - 1
        for i, token in enumerate(tokens):
            depth += (token.text in BRACKETS) - (token.text in BRACKETS.values())
            if token.text == ";" or (token.text == "," and depth <= 0):
                if token.text == "," and 0 < i < len(tokens) - 1:
                    refuse_decimal_comma(*tokens[i - 1 : i + 2])
                found.append(Statement())
                depth = 0
            else:
                found[-1].tokens.append(token)
        label = " ".join("".join(c for c in comment if c.isprintable() or c.isspace()).split())
        for statement in found[first:]:
            if statement.tokens and label:
                statement.label = f"{statement.label} {label[:MAX_LABEL]}".strip()[:MAX_LABEL].strip()
    return [statement for statement in found if statement.tokens]
