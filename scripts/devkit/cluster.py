"""A throwaway PostgreSQL cluster with the extension built from this checkout.

    with Cluster({"viewshed.work_mem": "4MB"}) as cluster:
        cluster.load_dem("hills.tif", "dem")
        with cluster.connect() as session:
            print(session.value("SELECT count(*) FROM dem"))

Everything lives in one private directory: the data, the socket, the log and a copy of the
extension. So nothing is installed system-wide, no other cluster is touched, and a server that
root starts as "nobody" needs no access to the checkout.
"""

import os
import pwd
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from devkit import CHECKOUT, Failure, installation
from devkit.commands import as_owner_of, clean_environment, run
from devkit.installation import pg_program
from devkit.session import Session, identifier

SUPERUSER = "postgres"
DATABASE = "viewshed"
RASTER2PGSQL_OPTIONS = ("-t", "256x256", "-I", "-C", "-Y")

Settings = Mapping[str, str | int]


class Cluster:
    """A context manager: entering creates and starts the cluster, leaving removes it.

    settings   extra lines for postgresql.conf
    tcp        also listen on 127.0.0.1, on the free port self.port; TCP asks for self.password
    install    puts the extension under a DESTDIR; None uses the one installed system-wide
    keep_in    a directory that outlives the run, and whose data the next run finds again
    primary    makes this a hot standby of that cluster; see standby()
    """

    def __init__(
        self,
        settings: Settings | None = None,
        *,
        tcp: bool = False,
        install: Callable[[Path], None] | None = installation.stage_checkout,
        keep_in: Path | None = None,
        primary: "Cluster | None" = None,
    ) -> None:
        self.settings = dict(settings or {})
        self.port = free_port() if tcp else 5432
        self.password: str = primary.password if primary else secrets.token_hex(16)
        self._tcp = tcp
        self._install = install
        self._keep_in = keep_in
        self._primary = primary
        self._extension_settings: Settings = {}

    def __enter__(self) -> "Cluster":
        # The directory is also the socket's, so it is what a client gives as its host.
        self.directory = _private_directory(self._keep_in)
        self.data = self.directory / "data"
        self.log = self.directory / "server.log"
        self.destdir = self.directory / "extension"
        if (self.data / "postmaster.pid").exists():
            raise Failure(f"another run is using {self.directory}")
        self._janitor = subprocess.Popen(
            [sys.executable, "-m", "devkit.janitor", self.directory,
             "keep" if self._keep_in else "remove"],
            stdin=subprocess.PIPE,
            start_new_session=True,
            env=clean_environment() | {"PYTHONPATH": str(CHECKOUT / "scripts")},
        )
        try:
            self._create()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._janitor.communicate()

    def start(self) -> None:
        settings = {
            "listen_addresses": "127.0.0.1" if self._tcp else "",
            "port": self.port,
            "unix_socket_directories": f'"{self.directory}"',
            "fsync": "off",
            **self._extension_settings,
            **self.settings,
        }
        lines = [f"{name} = {_conf_literal(value)}\n" for name, value in settings.items()]
        (self.data / "postgresql.conf").write_text("".join(lines))
        try:
            self._run_as_server("pg_ctl", "start", "-D", "data", "-l", self.log.name)
        except Failure as failure:
            raise Failure(f"{failure}\n{self.log.read_text()}") from None

    def stop(self, mode: str = "fast") -> None:
        self._run_as_server("pg_ctl", "stop", "-D", "data", "-m", mode)

    def restart(self, settings: Settings | None = None) -> None:
        self.settings.update(settings or {})
        self.stop()
        self.start()

    def reinstall(self, install: Callable[[Path], None]) -> None:
        """Restarts on other files of the extension, as after an upgrade of its package."""
        self.stop()
        self._install = install
        self._stage_extension()
        self.start()

    def standby(self, settings: Settings | None = None, *, tcp: bool = False) -> "Cluster":
        """A cluster that, once entered, is a hot standby made from a base backup of this one."""
        merged = {**self.settings, **(settings or {})}
        return Cluster(merged, tcp=tcp, install=self._install, primary=self)

    def connect(self, database: str = DATABASE, user: str = SUPERUSER) -> Session:
        return Session(host=str(self.directory), port=self.port, dbname=database, user=user)

    def environment(self, database: str = DATABASE) -> dict[str, str]:
        """The environment in which psql, pg_dump or any other client reaches this cluster."""
        environment = clean_environment()
        return environment | {
            "PATH": f"{installation.pg_directory('bindir')}{os.pathsep}{environment['PATH']}",
            "PGHOST": str(self.directory),
            "PGPORT": str(self.port),
            "PGUSER": SUPERUSER,
            "PGDATABASE": database,
        }

    def client(self, *command: str | Path, database: str = DATABASE) -> str:
        """Runs a client program, such as pg_dump or pgbench, and returns what it prints."""
        return run(*command, env=self.environment(database))

    def create_database(self, name: str, extensions: Sequence[str] = ("viewshed",)) -> None:
        with self.connect("postgres") as session:
            session.execute(f"CREATE DATABASE {identifier(name)}")
        self.create_extensions(extensions, name)

    def create_extensions(self, extensions: Sequence[str], database: str = DATABASE) -> None:
        with self.connect(database) as session:
            for extension in extensions:
                session.execute(f"CREATE EXTENSION {identifier(extension)} CASCADE")

    def shared_directory(self, name: str) -> Path:
        """A directory that the server may use, for a tablespace or out-of-database rasters."""
        path = self.directory / name
        path.mkdir(exist_ok=True)
        self._give_to_server(path)
        return path

    def load_dem(
        self,
        files: str | Path | Sequence[str | Path],
        table: str,
        options: Sequence[str] = RASTER2PGSQL_OPTIONS,
        database: str = DATABASE,
    ) -> None:
        """Loads one file or several into a table, as "raster2pgsql | psql" does."""
        # raster2pgsql pastes the name into its SQL as it is.
        if not re.fullmatch(r"([a-z_][a-z0-9_]*\.)?[a-z_][a-z0-9_]*", table):
            raise ValueError(f"load under a plain name and rename the table, not as {table!r}")
        paths = [files] if isinstance(files, (str, Path)) else files
        command = ["raster2pgsql", *options, *(os.path.abspath(path) for path in paths), table]
        environment = self.environment(database)
        with tempfile.TemporaryFile() as messages:
            with subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=messages, env=environment
            ) as loader:
                run("psql", "-Xq", "-v", "ON_ERROR_STOP=1", stdin=loader.stdout, env=environment)
            if loader.returncode != 0:
                messages.seek(0)
                raise Failure(f"raster2pgsql failed:\n{messages.read().decode(errors='replace')}")

    def _stage_extension(self) -> None:
        if self._install:
            shutil.rmtree(self.destdir, ignore_errors=True)
            self._install(self.destdir)
            self._give_to_server(self.destdir)
            self._extension_settings = installation.settings_to_load_from(self.destdir)

    def _create(self) -> None:
        self._stage_extension()
        if self.data.exists():
            self.start()
        elif self._primary:
            self._run_as_server(
                "pg_basebackup", "-D", "data", "--write-recovery-conf", "--checkpoint=fast",
                "--no-sync", "-h", str(self._primary.directory), "-p", str(self._primary.port),
                "-U", SUPERUSER,
            )
            self.start()
        else:
            self._run_as_server(
                "initdb", "-D", "data", "-U", SUPERUSER, "--encoding=UTF8", "--locale=C",
                "--auth-local=trust", "--auth-host=scram-sha-256", "--no-sync",
                "--pwfile", self._write_password(),
            )
            self.start()
            self.create_database(DATABASE)

    def _write_password(self) -> str:
        path = self.directory / "password"
        path.write_text(self.password)
        self._give_to_server(path)
        return path.name

    def _give_to_server(self, tree: Path) -> None:
        owner = self.directory.stat()
        for path in [tree, *tree.rglob("*")]:
            os.chown(path, owner.st_uid, owner.st_gid)

    def _run_as_server(self, program: str, *arguments: str) -> None:
        run(pg_program(program), *arguments, **as_owner_of(self.directory))


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _private_directory(chosen: Path | None) -> Path:
    """A directory that only the server's user may enter, which is what guards the socket."""
    is_root = os.geteuid() == 0
    if chosen:
        directory = chosen.resolve()
        directory.mkdir(parents=True, exist_ok=True)
        if any(directory.iterdir()) and not (directory / "password").exists():
            raise Failure(f"{directory} holds something other than a kept cluster")
        if is_root and not _is_open_to_all(directory.parent):
            raise Failure(f'the server runs as "nobody", who cannot reach {directory}')
        directory.chmod(0o700)
    else:
        parent = Path(tempfile.gettempdir())
        if is_root and not _is_open_to_all(parent):
            parent = Path("/tmp")
        directory = Path(tempfile.mkdtemp(prefix="viewshed-", dir=parent))
    if is_root:
        nobody = pwd.getpwnam("nobody")
        os.chown(directory, nobody.pw_uid, nobody.pw_gid)
    return directory


def _is_open_to_all(directory: Path) -> bool:
    return all(path.stat().st_mode & 0o001 for path in [directory, *directory.parents])


def _conf_literal(value: object) -> str:
    return "'" + str(value).replace("\\", "\\\\").replace("'", "''") + "'"
