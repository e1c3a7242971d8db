"""The demo's DEM and the sample tables, in the database that an environment leads psql to."""

from collections.abc import Mapping
from pathlib import Path

from devkit import CHECKOUT, demo_dem
from devkit.cluster import RASTER2PGSQL_OPTIONS
from devkit.commands import run

SAMPLE_TABLES = CHECKOUT / "examples" / "sample_tables.sql"


def write_dem(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    return demo_dem.sample_dem().write(folder / "jacksboro.tif")


def create(folder: Path, environment: Mapping[str, str]) -> None:
    """All or nothing: a table that is already there is an error, and is left as it is."""
    # With -e the loader leaves the transaction to psql.
    dem = run("raster2pgsql", "-e", *RASTER2PGSQL_OPTIONS, write_dem(folder), "dem")
    script = f"CREATE EXTENSION IF NOT EXISTS viewshed CASCADE;\n{dem}{SAMPLE_TABLES.read_text()}"
    run("psql", "-Xq", "--single-transaction", "--set=ON_ERROR_STOP=1", "--file=-",
        input=script, env=environment)
