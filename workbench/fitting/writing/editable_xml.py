"""XML that can be edited in place: whatever is not changed keeps its very characters."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

_ATTRIBUTE = re.compile(r"""([^\s=<>]+)\s*=\s*("[^"]*"|'[^']*')""")
_TOKEN = re.compile(
    r"<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|<!DOCTYPE[^[>]*(?:\[.*?])?\s*>|[^<]+"
    r"""|(?P<end></[^>]*>)|<(?P<name>[^\s/>]+)(?:[^>"']|"[^"]*"|'[^']*')*>""",
    re.DOTALL,
)


@dataclass(eq=False)
class Tag:
    """An element. Names are matched in any letter case."""

    name: str
    start: str  # its start tag, as written
    indent: str = ""
    content: list["Tag | str"] = field(default_factory=list)
    end: str = ""

    @classmethod
    def document(cls, text: str) -> "Tag":
        """A nameless element that holds `text`, which must be well formed."""
        stack, before = [cls("", "")], ""
        for token in _TOKEN.finditer(text):
            if token["name"]:
                line = before.rpartition("\n")[2]
                tag = cls(token["name"], token[0], line if line.isspace() else "")
                stack[-1].content.append(tag)
                if not token[0].endswith("/>"):
                    stack.append(tag)
            elif token["end"]:
                stack.pop().end = token[0]
            else:
                stack[-1].content.append(token[0])
            before = token[0]
        return stack[0]

    def __str__(self) -> str:
        return self.start + "".join(map(str, self.content)) + self.end

    @property
    def attributes(self) -> dict[str, str]:
        found = _ATTRIBUTE.findall(self.start)
        return {name.lower(): html.unescape(quoted[1:-1]) for name, quoted in found}

    def children(self, name: str) -> list["Tag"]:
        return [tag for tag in self.content if isinstance(tag, Tag) and tag.name.lower() == name]

    def descendants(self) -> Iterator["Tag"]:
        for tag in self.content:
            if isinstance(tag, Tag):
                yield tag
                yield from tag.descendants()

    def child(self, name: str) -> "Tag":
        """The first child of that name, which is added at the end if there is none."""
        found = self.children(name)
        return found[0] if found else self.add(name)

    def add(self, name: str) -> "Tag":
        """A new, empty child at the end."""
        if not self.end:
            self.start, self.end = self.start.removesuffix("/>").rstrip() + ">", f"</{self.name}>"
        indents = (tag.indent for tag in self.content if isinstance(tag, Tag))
        tag = Tag(name, f"<{name}/>", next(indents, "") or self.indent + "  ")
        last = self.content[-1] if self.content else None
        closing = self.content.pop() if isinstance(last, str) and last.isspace() else None
        self.content += [f"\n{tag.indent}", tag, closing or f"\n{self.indent}"]
        return tag

    def set(self, name: str, value: str) -> None:
        quoted = f'"{html.escape(value)}"'
        for match in _ATTRIBUTE.finditer(self.start):
            if match[1].lower() == name:
                self.start = self.start[: match.start(2)] + quoted + self.start[match.end(2) :]
                return
        opening = self.start.removesuffix(">").removesuffix("/").rstrip()
        self.start = f"{opening} {name}={quoted}{self.start.removeprefix(opening)}"
