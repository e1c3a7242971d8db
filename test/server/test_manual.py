"""README.md and docs/ show what their examples print, and the signatures that are installed.

"make manual" rewrites both. test_recipes.py checks the cookbook's answers independently.
"""

import re

import numpy as np
import pytest

from devkit import CHECKOUT, Failure
from devkit.grid import read_grid
from manual import samples
from manual.examples import examples_in, with_outputs
from manual.pages import ON_SEVERAL_SERVERS, PAGES, TEMPLATE, Manual
from manual.signatures import with_signatures

REFERENCE = (CHECKOUT / "docs" / "reference.md").read_text()


@pytest.fixture(scope="module")
def manual(cluster, tmp_path_factory):
    return Manual(cluster, tmp_path_factory.mktemp("manual"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def assert_exports_agree(cluster, folder):
    by_postgis = read_grid(folder / "mast_view.tif")
    by_gdal = read_grid(folder / "mast_view_by_gdal.tif")
    assert np.array_equal(by_postgis.cells, by_gdal.cells) and by_gdal.nodata == 255
    assert by_postgis.transform == pytest.approx(by_gdal.transform)
    burnt = by_postgis.write(folder / "burnt.tif")
    cluster.client("gdal_rasterize", "-add", "-burn", "2", folder / "mast_area.geojson", burnt)
    assert set(np.unique(read_grid(burnt).cells)) == {0, 3, 255}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page_is_up_to_date(cluster, manual, page):
    assert manual.refreshed(page) == page.read_text()
    if page.stem == "tutorial":
        assert_exports_agree(cluster, manual.folder / "tutorial" / "build")


@pytest.mark.parametrize("page", [*PAGES, ON_SEVERAL_SERVERS], ids=lambda page: page.name)
def test_links_and_pictures_exist(page):
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link


def test_the_reference_shows_every_function_at_work(manual):
    sections = {text.split()[0].lower(): text for text in REFERENCE.split("\n### ")[1:]}
    for function in manual.functions:
        section = sections[function.name]
        assert f"<!-- signature {function.name} -->" in section.lower()
        assert any(f"{function.name}(" in example.code.lower() and example.shown
                   for example in examples_in(section)), function.name


def test_the_readme_has_the_load_command_that_is_run():
    load = examples_in((CHECKOUT / "docs" / "loading.md").read_text())[0]
    assert "raster2pgsql" in load.code and load.code in (CHECKOUT / "README.md").read_text()


def test_a_changed_default_is_noticed(manual):
    for right, wrong in ("float8 = 1.75", "float8 = 1.8"), ("| `1.75` |", "| `1.8` |"):
        assert right in REFERENCE
        assert with_signatures(REFERENCE.replace(right, wrong), manual.functions) == REFERENCE


def test_a_wrong_example_is_noticed(cluster, tmp_path):
    def run(text):
        return with_outputs(text, tmp_path, cluster.environment())

    page = "```sql\nSELECT 1 AS one;\n```\n```text\n one\n-----\n   {}\n```\n"
    assert run(page.format(2)) == page.format(1)
    for faulty in (page.replace("1 AS", "absent AS"), "```sql\nSELECT 'unshown';\n```\n",
                   "```sh run\nfalse | true\n```\n"):
        with pytest.raises(Failure):
            run(faulty)


def test_the_samples_leave_a_table_in_their_way_alone(cluster, manual):
    with cluster.connect("postgres") as session:
        session.execute(f"CREATE DATABASE taken TEMPLATE {TEMPLATE}")
    with cluster.connect("taken") as session:
        session.execute("DROP TABLE dem; DELETE FROM masts")
        with pytest.raises(Failure, match="masts"):
            samples.create(manual.folder, cluster.environment("taken"))
        assert session.rows("SELECT to_regclass('dem'), count(*) FROM masts") == [(None, 0)]
