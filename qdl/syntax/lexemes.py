"""The lexemes of positive Datalog, as patterns that the grammar and the fast path share."""

from qdl.syntax.terms import SYMBOL as _ANY_SYMBOL


def _block_comment(depth: int) -> str:
    """clingo's `%* *%`, which nests, and inside which `%` still comments out the line."""
    nested = f"{_block_comment(depth - 1)}|" if depth else ""
    return rf"%\*(?:[^%*]++|\*(?!%)|{nested}%(?!\*)[^\n]*+)*+\*%"


SYMBOL = rf"(?!not(?![A-Za-z0-9_'])){_ANY_SYMBOL.pattern}+"
CAPITALISED = r"_*[A-Z][A-Za-z0-9_']*+"
INTEGER = r"-?(?:0|[1-9][0-9]{0,999}+)"
DECIMAL = r"-?[0-9]{1,1000}+\.[0-9]{1,1000}+"
STRING = r'"(?:[^"\\\n]++|\\["\\n])*+"'
CONSTANT = rf"(?:{DECIMAL}|{INTEGER}|{SYMBOL}|{STRING})"

# A `%**` that nothing closes is a banner, and comments out its line alone.
COMMENT = rf"(?:{_block_comment(4)}|%(?!\*(?!\*))[^\n]*+|//[^\n]*+|/\*[\s\S]*?\*/)"
BLANK = rf"(?:\s++|{COMMENT})"
