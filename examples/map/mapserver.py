"""MapServer's CGI program, kept running and spoken to in FastCGI.

A process started for each request would load GDAL and PROJ again, and so would its new backend.
In production Apache, nginx or lighttpd does this job; their packages start a system service,
which an example should not.
"""

import email.parser
import os
import queue
import shutil
import socket
import struct
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from devkit import Failure
from devkit.commands import as_owner_of, clean_environment

RECORD_HEADER = struct.Struct(">BBHHBx")  # version, type, request, length, padding
BEGIN_REQUEST, END_REQUEST, PARAMS, STDIN, STDOUT = 1, 3, 4, 5, 6
RESPONDER = struct.pack(">H6x", 1)

# FastCGI wants the listening socket as standard input. The shell, which gets it as standard
# output, ends MapServer when our pipe closes, however we end.
GUARD = '"$0" <&1 >/dev/null & exec >&-; read -r _; kill -KILL $! 2>/dev/null; wait'


@dataclass(frozen=True)
class Reply:
    status: int
    content_type: str
    body: bytes


class MapServer:
    """One process, which answers one request at a time."""

    def __init__(self, address: Path, environment: Mapping[str, str]) -> None:
        self._address = address
        self._environment = environment
        self._start()

    def get(self, variables: Mapping[str, str]) -> Reply:
        """Answers a GET request with these CGI variables."""
        # While it answers, the request's variables are the program's whole environment.
        pairs = b"".join(_pair(*pair) for pair in {**self._environment, **variables}.items())
        try:
            with socket.socket(socket.AF_UNIX) as connection:
                connection.connect(str(self._address))
                connection.sendall(_record(BEGIN_REQUEST, RESPONDER) + _record(PARAMS, pairs)
                                   + _record(PARAMS) + _record(STDIN))
                return _parse_reply(b"".join(_output(connection)))
        except ConnectionError:
            self.stop()
            self._start()
            return Reply(502, "text/plain", b"MapServer ended, and was started again.")

    def stop(self) -> None:
        self._guard.communicate()

    def _start(self) -> None:
        program = shutil.which("mapserv") or shutil.which("/usr/lib/cgi-bin/mapserv")
        if not program:
            raise Failure('mapserv is missing; "scripts/setup map" installs it')
        self._address.unlink(missing_ok=True)
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(str(self._address))
            listener.listen()
            self._guard = subprocess.Popen(
                ["sh", "-c", GUARD, program], stdin=subprocess.PIPE, stdout=listener.fileno(),
                env={**clean_environment(), **self._environment}, start_new_session=True,
                **as_owner_of(self._address.parent))


class Pool:
    """Gives each request to the process that has been idle longest."""

    def __init__(self, servers: list[MapServer]) -> None:
        self._idle: queue.Queue[MapServer] = queue.Queue()
        for server in servers:
            self._idle.put(server)

    def get(self, variables: Mapping[str, str]) -> Reply:
        server = self._idle.get()
        try:
            return server.get(variables)
        finally:
            self._idle.put(server)


@contextmanager
def running(directory: Path, environment: Mapping[str, str], processes: int) -> Iterator[Pool]:
    """Runs as the owner of the directory, which must be private: sockets go there."""
    configuration = directory / "mapserver.conf"
    # With no MAPS block, a request can name no other mapfile than its MS_MAPFILE.
    configuration.write_text('CONFIG ENV MS_MAP_NO_PATH "1" END END\n')
    configuration.chmod(0o644)
    environment = {**environment, "MAPSERVER_CONFIG_FILE": str(configuration)}
    servers: list[MapServer] = []
    try:
        for number in range(processes):
            servers.append(MapServer(directory / f"{number}.socket", environment))
        yield Pool(servers)
    finally:
        for server in servers:
            server.stop()


def _record(kind: int, content: bytes = b"") -> bytes:
    return RECORD_HEADER.pack(1, kind, 1, len(content), 0) + content


def _pair(name: str, value: str) -> bytes:
    # The top bit marks a length of four bytes.
    texts = os.fsencode(name), os.fsencode(value)
    return struct.pack(">II", *(len(text) | 1 << 31 for text in texts)) + b"".join(texts)


def _output(connection: socket.socket) -> Iterator[bytes]:
    with connection.makefile("rb") as stream:
        while len(header := stream.read(RECORD_HEADER.size)) == RECORD_HEADER.size:
            _, kind, _, length, padding = RECORD_HEADER.unpack(header)
            content = stream.read(length + padding)[:length]
            if kind == END_REQUEST:
                return
            if kind == STDOUT:
                yield content
    raise ConnectionError("the reply was cut short")


def _parse_reply(output: bytes) -> Reply:
    head, _, body = output.partition(b"\r\n\r\n")
    headers = email.parser.BytesHeaderParser().parsebytes(head)
    return Reply(int(headers.get("Status", "200").split()[0]),
                 headers.get("Content-Type", "text/plain"), body)
