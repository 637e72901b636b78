"""Turns `__shared__` declarations, which no macro can express, into plain C++.

Each variable becomes a reference to memory that the scheduler keeps for the running block:

    __shared__ int sums[32];
        struct shared_0 { int sums[32]; }; auto& sums = emulator::shared<shared_0>().sums;
    extern __shared__ int cells[];
        typedef int shared_1[]; auto& cells = emulator::dynamic_shared<shared_1>();

It works on preprocessed text, and leaves all other code on its line.
"""

import itertools
import re

STATEMENT = re.compile(r"(?<=[;{}])[^;{}]*\b__shared__\b[^;]*;")
DIRECTIVE = re.compile(r"^#.*", re.MULTILINE)
STORAGE = re.compile(r"\b(?:__shared__|static|extern)\b")
ALIGNMENT = re.compile(r"\b(?:alignas|__attribute__)\s*(\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))")
BRACKETED = (r"\([^()]*\)", r"\[[^\[\]]*\]", r"<[^<>]*>")


def place_shared_variables(source: str) -> str:
    numbers = itertools.count()
    return STATEMENT.sub(lambda match: _rewrite(match[0], f"shared_{next(numbers)}"), source)


def _rewrite(statement: str, holder: str) -> str:
    # The preprocessor's line markers and the line breaks go first, and the new code after them.
    layout = "\n".join(line if line.startswith("#") else "" for line in statement.split("\n"))
    code = " ".join(DIRECTIVE.sub("", statement).split())
    declaration = STORAGE.sub("", code)
    names = _declared_names(declaration)
    if re.search(r"\bextern\b", code):
        array = re.sub(rf"\b{names[0]}\s*\[", f"{holder}[", ALIGNMENT.sub("", declaration))
        return f"{layout} typedef {array} auto& {names[0]} = emulator::dynamic_shared<{holder}>();"
    references = (f"auto& {name} = emulator::shared<{holder}>().{name};" for name in names)
    return f"{layout} struct {holder} {{ {declaration} }}; {' '.join(references)}"


def _declared_names(declaration: str) -> list[str]:
    bare = ALIGNMENT.sub("", declaration)
    for pattern in BRACKETED:
        while re.search(pattern, bare):
            bare = re.sub(pattern, " ", bare)
    return re.findall(r"(\w+)\s*[,;]", bare)
