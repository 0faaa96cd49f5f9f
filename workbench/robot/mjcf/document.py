"""An MJCF file as one text for MuJoCo, with its includes in place and its meshes found.

We read the files ourselves, so that a run can keep them, and any encoding is understood.
"""

import hashlib
import math
import re
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from xml.sax.saxutils import quoteattr

from workbench.files import read_text
from workbench.inputs import first_path, input_file
from workbench.robot.urdf.markup import Element, parse
from workbench.robot.urdf.packages import Finder, is_file

_MAX_ELEMENTS = 20_000  # once repeated parts are expanded
_MAX_DEPTH = 150
_FOLDER = "workbench:folder"  # of the included file that names a mesh
_MAX_NUMBER = 1000  # of the data that <size> reserves

# None of these has any physics, and each may need a file, a plugin or much memory.
_LEFT_OUT = {"texture", "layer", "skin", "visual", "sensor", "custom"}
_UNUSED = {
    "material": {"texture"},
    "size": {"memory", "njmax", "nconmax", "nstack", "nuserdata", "nkey"},
    "hfield": {"file", "content_type", "elevation"},
    "compiler": {"meshdir", "assetdir", "strippath", "discardvisual", "fusestatic"},
}


@dataclass
class Document:
    lines: list[str] = field(default_factory=list)  # a tag on each
    places: list[str] = field(default_factory=list)  # of each line, in the user's files
    attached: dict[str, bytes] = field(default_factory=dict)  # the models that <attach> uses
    size: float = 0  # in elements, with repeated and attached parts expanded

    @property
    def text(self) -> str:
        return "\n".join(self.lines)


def with_includes(root: Element, path: Path) -> Element:
    """The same element, in which each <include> has given way to the content of its file."""
    folder = first_path(path).parent
    _include(root, folder, folder, seen={first_path(path)}, depth=0)
    return root


def document(root: Element, path: Path, within: tuple[Path, ...] = ()) -> Document:
    """`root` has no includes left. `within` has the files that attach this one."""
    options = {k: v for each in root.all("compiler") for k, v in each.attributes.items()}
    find, result = Finder(path), Document()

    def grow(size: float) -> None:
        result.size += size
        if result.size > _MAX_ELEMENTS:
            raise root.error(f"it has over {_MAX_ELEMENTS} elements: too many for a robot.")

    def add(element: Element) -> None:
        unused = _UNUSED.get(element.tag, set())
        attributes = {k: v for k, v in element.attributes.items() if k not in unused}
        if element.tag == "mesh" and "file" in attributes:
            attributes = _with_mesh_found(attributes, options, find)
        elif element.tag == "hfield":
            attributes |= {"name": _asset_name(element.attributes), "nrow": "2", "ncol": "2"}
        elif element.tag == "model":
            inner = _attached(element, path, within)
            grow(inner.size * max(1, _copies(root, of=element.attributes.get("name"))))
            attributes["file"] = f"{hashlib.sha256(inner.text.encode()).hexdigest()}.xml"
            result.attached |= inner.attached | {attributes["file"]: inner.text.encode()}
        elif element.tag == "size" and any(element.number(k) > _MAX_NUMBER for k in attributes):
            raise element.error(f"<size> reserves over {_MAX_NUMBER} numbers for each part.")
        written = (f" {k}={quoteattr(v)}" for k, v in attributes.items() if _is_mujocos(k))
        result.lines.append(f"<{element.tag}{''.join(written)}>")
        result.places.append(element.place)
        for child in element.children:
            if child.tag not in _LEFT_OUT:
                add(child)
        result.lines[-1] += f"</{element.tag}>"

    grow(_expanded_size(root))
    add(root)
    return result


def _include(element: Element, top: Path, folder: Path, seen: set[Path], depth: int) -> None:
    """MuJoCo seeks a file from the `top` file's folder, and then from that of its includer."""
    if depth > _MAX_DEPTH:
        raise element.error(f"its elements are nested over {_MAX_DEPTH} deep.")
    children = []
    for child in element.children:
        if child.tag != "include":
            if child.tag == "mesh" and folder != top:
                child.attributes[_FOLDER] = str(folder)
            _include(child, top, folder, seen, depth + 1)
            children.append(child)
            continue
        file = _named_file(child, top, folder)
        if first_path(file) in seen:
            raise child.error(f"{child.text('file')} is included twice, which MuJoCo forbids.")
        seen.add(first_path(file))
        content = parse(read_text(file, "included"), file, numbered=True)
        _include(content, top, first_path(file).parent, seen, depth + 1)
        children += content.children
    element.children = children


def _named_file(element: Element, *folders: Path) -> Path:
    name = element.text("file").replace("\\", "/")
    for folder in folders:
        if is_file(file := input_file(folder / name)):
            return file
    raise element.error(f"there is no file {folders[0] / name}, which <{element.tag}> names.")


def _attached(model: Element, path: Path, within: tuple[Path, ...]) -> Document:
    file = _named_file(model, first_path(path).parent)
    if first_path(file) in within:
        raise model.error(f"{model.text('file')} attaches itself.")
    root = with_includes(parse(read_text(file, "attached"), file, numbered=True), file)
    return document(root, file, (*within, first_path(file)))


def _with_mesh_found(mesh: dict[str, str], options: dict[str, str], find: Finder) -> dict[str, str]:
    """With an absolute path, if the file is there."""
    file = PurePosixPath(mesh["file"].strip().replace("\\", "/"))
    if options.get("strippath") == "true":
        file = PurePosixPath(file.name)
    name = PurePosixPath(options.get("meshdir", options.get("assetdir", ""))) / file
    found = find(str(name))
    if not found and _FOLDER in mesh:
        found = find(f"{mesh[_FOLDER]}/{file}") or find(f"{mesh[_FOLDER]}/{name}")
    return mesh | {"name": _asset_name(mesh), "file": str(found.absolute() if found else name)}


def _asset_name(asset: dict[str, str]) -> str:
    return asset.get("name") or PurePosixPath(asset.get("file", "").replace("\\", "/")).stem


def _is_mujocos(attribute: str) -> bool:
    """It is neither our own note, nor one of XML's, such as the schema that an editor adds."""
    return not re.match(r"xmlns|\w+:", attribute)


def _expanded_size(element: Element) -> float:
    return _repeats(element) * (1 + sum(map(_expanded_size, element.children)))


def _copies(element: Element, of: str | None) -> float:
    """How often the model of that name is attached."""
    if element.tag == "attach":
        return of in (None, element.attributes.get("model"))
    return _repeats(element) * sum(_copies(child, of) for child in element.children)


def _repeats(element: Element) -> float:
    return math.prod(map(float, re.findall(r"\d+", element.attributes.get("count", ""))))
