"""The SQL of calls, each reduced to one value that any changed cell would change."""

from psycopg2.extensions import adapt

ALGORITHMS = ("horizon", "horizon_dac", "radial_bands", "radial_sectors", "centrifugal")
RASTER_OUTPUTS = ("visible", "height", "elevation", "pitch")
SWEPT_OUTPUTS = (*RASTER_OUTPUTS, "tiles", "points", "polygon")
LINE_OUTPUTS = ("sight_lines", "is_visible", "skyline")
OUTPUTS = SWEPT_OUTPUTS + LINE_OUTPUTS

FUNCTIONS = dict.fromkeys(RASTER_OUTPUTS, "ST_Viewshed") | {
    "tiles": "ST_ViewshedTiles", "points": "ST_ViewshedPoints", "polygon": "ST_ViewshedPolygon",
    "sight_lines": "ST_LineOfSight", "is_visible": "ST_IsVisible", "skyline": "ST_Horizon"}

# Where the generated terrains lie, in metres.
SRID, WEST, NORTH, CELL = 32611, 400_000, 3_800_000, 30


class Sql(str):
    """An expression, where a plain string would be quoted."""


def literal(value):
    if isinstance(value, Sql):
        return value
    adapted = adapt(value)
    if isinstance(value, str):
        adapted.encoding = "utf8"
    return adapted.getquoted().decode()


def points(*cells):
    """The centres of cells, each a column and a row, as an untyped literal."""
    members = ",".join(f"{WEST + (column + 0.5) * CELL} {NORTH - (row + 0.5) * CELL}"
                       for column, row in cells)
    return f"SRID={SRID};{'MULTIPOINT' if len(cells) > 1 else 'POINT'}({members})"


def crowd(count, side=500):
    """So many points, spread over the square at the terrains' corner."""
    return points(*((i * 7919 % side, i * 104_729 // 7 % side) for i in range(count)))


OBSERVER = points((290, 270))
TARGETS = crowd(40)


def call(dem, output="visible", observer=OBSERVER, *, target=TARGETS, schema=None, **options):
    options = {"observer_height": 60, **options}
    if output in RASTER_OUTPUTS:
        options["output"] = output
    arguments = [dem, observer, *([target] if output in ("sight_lines", "is_visible") else [])]
    named = [f"{name} => {literal(value)}" for name, value in options.items()]
    function = f"{schema}.{FUNCTIONS[output]}" if schema else FUNCTIONS[output]
    return f"{function}({', '.join([*map(literal, arguments), *named])})"


def digest(dem, output="visible", observer=OBSERVER, **options):
    """A query of one value, whatever the order of the rows. It names nothing of PostGIS's."""
    return (f"SELECT pg_catalog.sum(pg_catalog.hashtextextended(part::pg_catalog.text, 0))"
            f" FROM (SELECT {call(dem, output, observer, **options)} AS part) AS parts")


def digests(session, dem, outputs=OUTPUTS, **options):
    return {output: session.value(digest(dem, output, **options)) for output in outputs}
