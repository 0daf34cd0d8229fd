"""Writes a command so that it can be pasted into cmd.exe or PowerShell."""

import json
import re

_PLAIN = re.compile(r"[\w./\\:=+-]+", re.ASCII)
_JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')


def without_double_quotes(strategy: str) -> str:
    """The same strategy, with its JSON in single quotes and nothing there that a shell reads.

    No way of writing a double quote means the same to cmd.exe, PowerShell 5 and PowerShell 7.
    """

    def requoted(string: re.Match[str]) -> str:
        text = re.sub(r"[^\w +*.-]", _escaped, json.loads(string[0]), flags=re.ASCII)
        return f"'{text}'"

    return _JSON_STRING.sub(requoted, strategy)


def _escaped(char: re.Match[str]) -> str:
    return f"\\u{ord(char[0]):04x}" if char[0].isascii() else json.dumps(char[0])[1:-1]


def for_cmd(words: list[str]) -> str:
    return " ".join(word if _PLAIN.fullmatch(word) else _cmd_quoted(word) for word in words)


def _cmd_quoted(word: str) -> str:
    word = re.sub(r'\\+(?="|$)', r"\g<0>\g<0>", word)  # They count half before a quote.
    quoted = '"' + word.replace('"', '""') + '"'
    # Quotes do not hide %. A caret does, but only if the quotes too are hidden from cmd.exe.
    return re.sub(r'["%^&|<>()]', r"^\g<0>", quoted) if "%" in word else quoted


def for_powershell(words: list[str]) -> str:
    """The same as for cmd.exe, wherever that can be."""
    return " ".join(
        "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
        if re.search('[$`%"“”„]', word)
        else for_cmd([word])
        for word in words
    )
