"""One connection, in autocommit mode."""

from collections.abc import Mapping, Sequence
from typing import Any

import psycopg2

Parameters = Sequence[object] | Mapping[str, object] | None


class Session:
    """Values go in as %s parameters. self.connection is the psycopg2 connection."""

    def __init__(self, **conninfo: Any) -> None:
        # The empty values keep PGHOSTADDR and PGOPTIONS from redirecting or altering the session.
        self.connection = psycopg2.connect(hostaddr="", options="", **conninfo)
        self.connection.autocommit = True
        self.connection.set_client_encoding("UTF8")

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()

    @property
    def pid(self) -> int:
        return int(self.connection.get_backend_pid())

    def execute(self, query: str, parameters: Parameters = None) -> None:
        with self.connection.cursor() as cursor:
            cursor.execute(query, parameters)

    def rows(self, query: str, parameters: Parameters = None) -> list[tuple[Any, ...]]:
        with self.connection.cursor() as cursor:
            cursor.execute(query, parameters)
            return list(cursor.fetchall())

    def value(self, query: str, parameters: Parameters = None) -> Any:
        """The only column of the only row."""
        [(value,)] = self.rows(query, parameters)
        return value

    def set(self, name: str, value: object) -> None:
        self.execute("SELECT set_config(%s, %s, false)", [name, str(value)])

    def take_notices(self) -> list[str]:
        """The NOTICEs and WARNINGs since the last call (psycopg2 keeps the latest 50)."""
        notices = list(self.connection.notices)
        self.connection.notices.clear()
        return notices


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
