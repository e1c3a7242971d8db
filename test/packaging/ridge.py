"""A DEM whose viewshed is known without computing it."""

from devkit.session import Session

# Level ground of 10 m cells, 512 x 512 in tiles, with a wall 1 km high along column 100.
CREATE_TABLE = """
    CREATE TABLE ridge AS
    SELECT ST_Tile(ST_SetValues(
        ST_AddBand(ST_MakeEmptyRaster(512, 512, 0, 0, 10, -10, 0, 0, 0), '16BSI'::text, 0),
        1, 101, 1, 1, 512, 1000), 64, 64) AS rast"""

VIEWSHED = "ST_Viewshed('ridge', ST_Point(505, -2565), curvature => false)"

# The observer sees the wall and all ground before it.
VISIBLE_CELLS = 101 * 512

# Behind the wall, a plateau rises into view.
RAISE_PLATEAU = """UPDATE ridge SET rast = ST_SetValues(rast, 1, 1, 1, 64, 64, 30000)
                   WHERE ST_UpperLeftX(rast) = 3840"""


def assert_viewshed_runs(session: Session) -> None:
    session.execute(CREATE_TABLE)
    assert session.value(f"SELECT ST_ValueCount({VIEWSHED}, 1::float8)") == VISIBLE_CELLS
