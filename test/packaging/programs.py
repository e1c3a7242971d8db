"""A user's database and queries, and all that the user can observe of them."""

from dataclasses import dataclass, field, fields
from typing import Any

import psycopg2

from devkit.session import Session

SIGNATURES = """
    SELECT p.oid::regprocedure::text, pg_get_function_arguments(p.oid),
           pg_get_function_result(p.oid), ARRAY(SELECT unnest(proacl)::text ORDER BY 1)
    FROM pg_proc p WHERE proname ILIKE ANY (%s) ORDER BY 1"""


@dataclass(frozen=True)
class Program:
    """
    setup      statements that make the tables
    functions  the extension's, whose signatures are compared and whose grants are changed
    calls      queries by name; each also becomes a view and a function with an SQL body
    mistakes   queries that fail
    stored     queries that read back what was stored
    distinct   groups of calls whose answers all differ, to show that each argument counts
    """
    setup: list[str]
    functions: list[str]
    calls: dict[str, str]
    mistakes: list[str]
    stored: list[str]
    distinct: list[list[str]] = field(default_factory=list)

    def extended(self, more: "Program") -> "Program":
        return Program(calls=self.calls | more.calls, **{
            name: getattr(self, name) + getattr(more, name)
            for name in (part.name for part in fields(self)) if name != "calls"})

    def create(self, session: Session) -> None:
        for statement in self.setup:
            session.execute(statement)
        for name, query in self.calls.items():
            session.execute(f"""CREATE VIEW {name} AS {query};
                CREATE FUNCTION {name}() RETURNS text BEGIN ATOMIC {digest(query)}; END""")

        # The analyst alone may call the forms that read tables, and nobody may change a summary.
        session.execute("""CREATE ROLE analyst; CREATE ROLE visitor;
                           GRANT SELECT ON ALL TABLES IN SCHEMA public TO analyst, visitor""")
        for signature, *_ in session.rows(SIGNATURES, [self.functions]):
            if "(text" in signature:
                session.execute(f"REVOKE ALL ON FUNCTION {signature} FROM PUBLIC")
            if "(text" in signature and signature.startswith("st_"):
                session.execute(
                    f"GRANT EXECUTE ON FUNCTION {signature} TO analyst WITH GRANT OPTION")

    def answers(self, session: Session) -> dict[tuple[str, str], Any]:
        """All that the user can observe, less the wording and number of messages."""
        found = {(query, "stored"): outcome(session, digest(query)) for query in self.stored}
        for name, query in self.calls.items():
            found[name, "typed"] = outcome(session, digest(query))
            found[name, "view"] = outcome(session, digest(f"TABLE {name}"))
            found[name, "function"] = outcome(session, f"SELECT {name}()")
            if name.endswith("_defaults"):
                for role in ("analyst", "visitor"):
                    found[name, role] = outcome(session, digest(query), role)
        for query in self.mistakes:
            found[query, "mistake"] = outcome(session, query)
        for signature, *details in session.rows(SIGNATURES, [self.functions]):
            found[signature, "signature"] = details
        return found


def calls_in_every_style(function: str, form: str, required: dict[str, str],
                         options: dict[str, str], label: str = "") -> dict[str, str]:
    """Calls on the table "hills" if the form is "text", and on the raster in "whole" otherwise."""
    source, dem = ("", "'hills'") if form == "text" else ("whole, ", "whole.rast")
    given = {"dem": dem, **required, **options}
    styles = {
        "defaults": [dem, *required.values()],
        "positional": list(given.values()),
        # The earth is curved here, so that refraction counts.
        "named": [f"{name} => {value}" for name, value in reversed(given.items())
                  if name != "curvature"]}
    return {f"{function}{label}_{form}_{style}".lower():
            f"SELECT r.* FROM {source}{function}({', '.join(arguments)}) AS r"
            for style, arguments in styles.items()}


def digest(query: str) -> str:
    return f"""SELECT count(*) || ' rows, ' || md5(string_agg(q::text, '' ORDER BY q::text))
               FROM ({query}) AS q"""


def outcome(session: Session, query: str, role: str = "NONE") -> Any:
    """A query's only value, or its SQLSTATE. What it changes is undone."""
    session.execute(f"BEGIN; SET LOCAL ROLE {role}")
    try:
        return session.value(query)
    except psycopg2.Error as error:
        return f"error {error.pgcode}"
    finally:
        session.execute("ROLLBACK")
