"""Mathematical symbols spelled out, for a console or a log whose encoding lacks them: √(2π) becomes sqrt(2pi)."""

from __future__ import annotations

import codecs
import re
import sys
import unicodedata

_SIGNS = (
    dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("·⋅", "*")
    | dict.fromkeys("‘’′", "'")
    | dict.fromkeys("“”", '"')
    | {"×": "x", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "→": "->", "←": "<-", "…": "...", "—": "--"}
    | {"⟨": "<", "⟩": ">", "⊕": "(+)", "⊗": "(x)", "\N{COMBINING MACRON}": "bar"}
)
_WORDS = {
    "√": "sqrt",
    "ħ": "hbar",
    "⊥": "perp",
    "†": "^dagger",
    "∏": "prod",
    "∞": "infinity",
    "∈": "in",
    "⊂": "in",
    "∎": "QED",
    "λ": "lambda",  # Unicode's own name for it has no b
    "Λ": "Lambda",
}
_SCRIPT_MARKS = {"<super>": "^", "<sub>": "_"}
_BARE_ROOT = re.compile(r"√([0-9]+|[^\W\d_])")


def _script_mark(character: str) -> str | None:
    """^ for a raised character, and _ for a lowered one."""
    return _SCRIPT_MARKS.get(unicodedata.decomposition(character).partition(" ")[0]) if character else None


def _word(character: str) -> str | None:
    if character in _WORDS:
        return _WORDS[character]
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return None


def _ascii(text: str) -> str:
    return text.encode("ascii", SPELL_OUT).decode()


def _spelled(text: str, start: int) -> tuple[str, int]:
    """ASCII for the symbol that starts here, and where that symbol ends."""
    character, end = text[start], start + 1
    if root := _BARE_ROOT.match(text, start):
        return f"sqrt({_ascii(root[1])})", root.end()
    if mark := _script_mark(character):
        while _script_mark(text[end : end + 1]) == mark:
            end += 1
        return mark + _ascii(unicodedata.normalize("NFKD", text[start:end])) + _gap(text, end), end
    if word := _word(character):
        before = text[start - 1 : start]
        return " " * (before.isascii() and before.isalpha() and word[0].isalpha()) + word + _gap(text, end), end
    if character in _SIGNS:
        return _SIGNS[character], end
    bare = "".join(part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part))
    return (bare if bare.isascii() else character.encode("ascii", "backslashreplace").decode()), end


def _gap(text: str, at: int) -> str:
    """A space, if what comes next would run into a word."""
    following = text[at : at + 1]
    return " " * ((following.isalnum() or following in _WORDS) and not _script_mark(following))


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return _spelled(error.object, error.start)


# The name of an error handler, for `str.encode` and for text streams. What it has no spelling for is escaped.
SPELL_OUT = "lca_exact.spell_out"
codecs.register_error(SPELL_OUT, _spell_out)


def printable(text: str) -> str:
    """The text as standard output can show it. Where that is UTF-8, nothing changes."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)
