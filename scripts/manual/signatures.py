"""Writes the installed functions' signatures, defaults and comments into a Markdown page.

Each of these comments is followed by its generated text, up to <!-- end -->:

    <!-- signature ST_Viewshed -->                     the function's sentence and signature
    <!-- arguments ST_Terrain -->                      a table of all its arguments
    <!-- arguments ST_SkyView directions method -->    or of some
"""

import re
from dataclasses import dataclass

from devkit import Failure
from devkit.session import Session

GENERATED = re.compile(r"^(<!-- (signature|arguments) (\w+)([\w ]*) -->\n).*?^(?=<!-- end -->)",
                       re.MULTILINE | re.DOTALL)
WIDTH = 96

# The forms that take a raster repeat those that take a name.
FUNCTIONS = r"""
    SELECT proname, proargnames[:pronargs], proargtypes::regtype[]::text[],
           ARRAY(SELECT pg_get_function_arg_default(p.oid, n) FROM generate_series(1, pronargs) n),
           CASE WHEN prorettype = 'record'::regtype AND NOT proretset
                THEN '(' || replace(substring(pg_get_function_arguments(p.oid), 'OUT .*'),
                                    'OUT ', '') || ')'
                ELSE pg_get_function_result(p.oid) END,
           obj_description(p.oid, 'pg_proc')
    FROM pg_proc p
    JOIN pg_depend d ON d.classid = p.tableoid AND d.objid = p.oid AND d.deptype = 'e'
    JOIN pg_extension e ON d.refobjid = e.oid AND e.extname = 'viewshed'
    WHERE proname NOT LIKE '\_%' AND proargtypes[0] <> 'raster'::regtype
    ORDER BY p.oid"""


@dataclass(frozen=True)
class Argument:
    type: str
    default: str | None
    meaning: str | None


@dataclass(frozen=True)
class Function:
    name: str  # in lower case
    arguments: dict[str, Argument]
    result: str
    about: str


def installed_functions(session: Session) -> list[Function]:
    functions = []
    for name, names, types, defaults, result, comment in session.rows(FUNCTIONS):
        about, *lines = comment.splitlines()
        meanings = dict(line.split(": ", 1) for line in lines if line)
        arguments = {
            argument: Argument(_short(type_name), default and _as_typed(default),
                               meanings.get(argument))
            for argument, type_name, default in zip(names, types, defaults)}
        functions.append(Function(name, arguments, _short(result), about.removesuffix(".")))
    return functions


def with_signatures(text: str, functions: list[Function]) -> str:
    def generate(found: re.Match[str]) -> str:
        comment, kind, name, chosen = found.groups()
        forms = [function for function in functions if function.name == name.lower()]
        if not forms:
            raise Failure(f"there is no function {name}")
        if kind == "signature":
            return comment + "\n".join(_signature(name, form) for form in forms)
        return comment + _table(name, forms, chosen.split())

    return GENERATED.sub(generate, text)


def _signature(name: str, function: Function) -> str:
    arguments = [f"{key} {argument.type}" + (f" = {argument.default}" if argument.default else "")
                 for key, argument in function.arguments.items()]
    call = _wrapped(f"{name}({', '.join(arguments)})")
    result = _wrapped(f"RETURNS {function.result}")
    return f"{_sentence(function.about)}\n\n```\n{call}\n{result}\n```\n"


def _sentence(about: str) -> str:
    """A comment either starts with a verb, or names what the function returns."""
    if about.split()[0].endswith("s"):
        return f"{about}."
    return f"Returns {about[0].lower()}{about[1:]}."


def _table(name: str, forms: list[Function], chosen: list[str]) -> str:
    arguments = {key: argument for form in forms for key, argument in form.arguments.items()}
    rows = ["", "| argument | default | meaning |", "|---|---|---|"]
    for key in chosen or arguments:
        if key not in arguments or not arguments[key].meaning:
            raise Failure(f"{name} describes no argument {key}")
        default = arguments[key].default
        rows.append(f"| `{key}` | {f'`{default}`' if default else 'required'}"
                    f" | {arguments[key].meaning} |")
    return "\n".join(rows) + "\n\n"


def _wrapped(text: str) -> str:
    """Breaks lines only after commas."""
    first, *items = re.split(r"(?<=,) ", text)
    lines = [first]
    for item in items:
        if len(lines[-1]) + 1 + len(item) > WIDTH:
            lines.append("   ")
        lines[-1] += f" {item}"
    return "\n".join(lines)


def _short(types: str) -> str:
    return (types.replace("double precision", "float8")
            .replace("timestamp with time zone", "timestamptz").replace("TABLE(", "TABLE ("))


def _as_typed(default: str) -> str:
    """A default without the casts, and the quotes around numbers, that the server adds."""
    return re.sub(r"^'(-?[\d.]+)'$", r"\1", re.sub(r"::[\w \[\]]+|[()]", "", default))
