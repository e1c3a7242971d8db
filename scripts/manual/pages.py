"""The manual's pages, each run in a database and a folder of its own."""

from pathlib import Path

from devkit import CHECKOUT
from devkit.cluster import Cluster
from manual import samples, stand_ins
from manual.examples import with_outputs
from manual.signatures import installed_functions, with_signatures

# Its examples need other servers, so test/integration/ runs them.
ON_SEVERAL_SERVERS = CHECKOUT / "docs" / "several-servers.md"
PAGES = [CHECKOUT / "README.md", *sorted({*CHECKOUT.glob("docs/*.md")} - {ON_SEVERAL_SERVERS})]

# These load their own terrain. The others start with the sample tables.
EXTENSIONS_AT_START = {"tutorial": (), "loading": ("viewshed",)}
TEMPLATE = "samples"


def database_of(page: Path) -> str:
    return "page_" + page.stem.lower().replace("-", "_")


class Manual:
    def __init__(self, cluster: Cluster, folder: Path) -> None:
        self.cluster, self.folder = cluster, folder
        cluster.create_database(TEMPLATE)
        samples.create(folder, cluster.environment(TEMPLATE))
        with cluster.connect(TEMPLATE) as session:
            self.functions = installed_functions(session)

    def refreshed(self, page: Path) -> str:
        """What a page should say. Its database stays, with all that its examples made."""
        text = with_signatures(page.read_text(), self.functions)
        if "```sql" not in text:
            return text
        if page.stem in EXTENSIONS_AT_START:
            return run_from_scratch(self.cluster, page, self.folder / page.stem)
        with self.cluster.connect("postgres") as session:
            session.execute(f"CREATE DATABASE {database_of(page)} TEMPLATE {TEMPLATE}")
        return with_outputs(text, self.folder, self.cluster.environment(database_of(page)))


def run_from_scratch(cluster: Cluster, page: Path, folder: Path) -> str:
    """Runs a page that loads files, in a folder that has them."""
    samples.write_dem(folder / "build" / "demo")
    if page.stem == "loading":
        stand_ins.write_all(folder)
    cluster.create_database(database_of(page), EXTENSIONS_AT_START[page.stem])
    return with_outputs(page.read_text(), folder, cluster.environment(database_of(page)))
