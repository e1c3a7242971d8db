-- Built by make from sql/source/.
\echo Use "ALTER EXTENSION viewshed UPDATE" to load this file. \quit

-- The functions of 1.0.0 keep their signatures, since users' views depend on them.  They read
-- whatever relation they are told to, so like query_to_xml they are not safe in a parallel query.

ALTER FUNCTION ST_Viewshed(text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text, text) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_Viewshed(text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text, text) IS
'What an observer sees, as one raster.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
algorithm: ''horizon'', ''horizon_dac'', ''radial_bands'', ''radial_sectors'' or ''centrifugal''
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations
rast_column: the raster column; NULL is the table''s only one
output: what each cell holds: ''visible'', ''height'', ''elevation'' or ''pitch''';

ALTER FUNCTION ST_Viewshed(raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_Viewshed(raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text) IS
'What an observer sees, as one raster.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
algorithm: ''horizon'', ''horizon_dac'', ''radial_bands'', ''radial_sectors'' or ''centrifugal''
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations
output: what each cell holds: ''visible'', ''height'', ''elevation'' or ''pitch''';


ALTER FUNCTION ST_ViewshedTiles(text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text, text, integer) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_ViewshedTiles(text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text, text, integer) IS
'What an observer sees, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
algorithm: ''horizon'', ''horizon_dac'', ''radial_bands'', ''radial_sectors'' or ''centrifugal''
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations
rast_column: the raster column; NULL is the table''s only one
output: what each cell holds: ''visible'', ''height'', ''elevation'' or ''pitch''
tile_size: the side of the tiles returned, in cells';

ALTER FUNCTION ST_ViewshedTiles(raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text, integer) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_ViewshedTiles(raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text, integer) IS
'What an observer sees, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
algorithm: ''horizon'', ''horizon_dac'', ''radial_bands'', ''radial_sectors'' or ''centrifugal''
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations
output: what each cell holds: ''visible'', ''height'', ''elevation'' or ''pitch''
tile_size: the side of the tiles returned, in cells';


ALTER FUNCTION ST_ViewshedPoints(text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_ViewshedPoints(text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text) IS
'The centre of each cell that an observer sees.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
algorithm: ''horizon'', ''horizon_dac'', ''radial_bands'', ''radial_sectors'' or ''centrifugal''
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations
rast_column: the raster column; NULL is the table''s only one';

ALTER FUNCTION ST_ViewshedPoints(raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_ViewshedPoints(raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer) IS
'The centre of each cell that an observer sees.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
algorithm: ''horizon'', ''horizon_dac'', ''radial_bands'', ''radial_sectors'' or ''centrifugal''
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations';


ALTER FUNCTION ST_ViewshedPolygon(text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_ViewshedPolygon(text, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer, text) IS
'What an observer sees, as one multipolygon.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
algorithm: ''horizon'', ''horizon_dac'', ''radial_bands'', ''radial_sectors'' or ''centrifugal''
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations
rast_column: the raster column; NULL is the table''s only one';

ALTER FUNCTION ST_ViewshedPolygon(raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_ViewshedPolygon(raster, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, text, integer) IS
'What an observer sees, as one multipolygon.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
algorithm: ''horizon'', ''horizon_dac'', ''radial_bands'', ''radial_sectors'' or ''centrifugal''
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations';


ALTER FUNCTION ST_LineOfSight(text, geometry, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, integer, text) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_LineOfSight(text, geometry, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, integer, text) IS
'Whether each observer sees each target, and what is in the way.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
target: what is looked at; each member of a collection is one target
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations
rast_column: the raster column; NULL is the table''s only one';

ALTER FUNCTION ST_LineOfSight(raster, geometry, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, integer) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_LineOfSight(raster, geometry, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, integer) IS
'Whether each observer sees each target, and what is in the way.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
target: what is looked at; each member of a collection is one target
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations';


ALTER FUNCTION ST_IsVisible(text, geometry, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, integer, text) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_IsVisible(text, geometry, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, integer, text) IS
'Whether any observer sees any target.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
target: what is looked at; each member of a collection is one target
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations
rast_column: the raster column; NULL is the table''s only one';

ALTER FUNCTION ST_IsVisible(raster, geometry, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, integer) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_IsVisible(raster, geometry, geometry, float8, float8, float8, float8, float8, float8, float8, float8, text, boolean, float8, float8, text, integer) IS
'Whether any observer sees any target.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
target: what is looked at; each member of a collection is one target
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations';


ALTER FUNCTION ST_Horizon(text, geometry, float8, float8, float8, float8, text, boolean, float8, float8, text, integer, text, float8) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_Horizon(text, geometry, float8, float8, float8, float8, text, boolean, float8, float8, text, integer, text, float8) IS
'The skyline around an observer.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
observer_height: metres from the ground up to the eye
max_distance: the range in metres; NULL is unlimited
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations
rast_column: the raster column; NULL is the table''s only one
step: degrees from one direction to the next';

ALTER FUNCTION ST_Horizon(raster, geometry, float8, float8, float8, float8, text, boolean, float8, float8, text, integer, float8) PARALLEL UNSAFE;
COMMENT ON FUNCTION ST_Horizon(raster, geometry, float8, float8, float8, float8, text, boolean, float8, float8, text, integer, float8) IS
'The skyline around an observer.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
observer_height: metres from the ground up to the eye
max_distance: the range in metres; NULL is unlimited
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
observer_z: what an observer''s Z coordinate is: ''ignore'', ''height'' or ''elevation''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
z_factor: metres for each stored unit of elevation; NULL follows the SRID
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first
band: the band that holds the elevations
step: degrees from one direction to the next';

CREATE FUNCTION ST_Terrain(
	"ground" regclass,
	"surface" regclass = NULL,
	"screens" regclass = NULL,
	"sea_level" float8 = NULL,
	"void_elevation" float8 = NULL,
	"nodata" float8 = NULL,
	"z_factor" float8 = NULL,
	"z_offset" float8 = 0,
	"resample" boolean = false,
	"band" integer = NULL,
	"rast_column" text = NULL)
RETURNS text
STABLE PARALLEL SAFE
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_terrain';
COMMENT ON FUNCTION ST_Terrain(regclass, regclass, regclass, float8, float8, float8, float8, float8, boolean, integer, text) IS
'Describes a terrain, as text that goes wherever the name of a DEM''s table does.

ground: the table or view of tiles that observers and targets stand on
surface: a second DEM with trees and buildings, which blocks where it is above the ground
screens: a table of geometries with a column "height", which block up to that height
sea_level: lower ground is raised to this elevation
void_elevation: the elevation of NODATA, gaps and all beyond the DEM; NULL takes sea_level
nodata: one more stored value that counts as NODATA
z_factor: metres for each stored unit of elevation; NULL follows the SRID
z_offset: metres added to each elevation, after z_factor
resample: whether tiles on another grid or in another SRID are interpolated onto the call''s
band: the band that holds the elevations
rast_column: the raster column; NULL is the table''s only one';

-- Observers and targets from tables.

CREATE TYPE viewshed_observer AS ("geom" geometry, "id" bigint, "height" float8, "elevation" float8, "max_distance" float8, "min_distance" float8, "start_azimuth" float8, "end_azimuth" float8, "min_pitch" float8, "max_pitch" float8, "weight" float8);
COMMENT ON TYPE viewshed_observer IS 'What ST_Observer returns';
CREATE FUNCTION ST_Observer(
	"geom" geometry,
	"id" bigint = NULL,
	"height" float8 = NULL,
	"elevation" float8 = NULL,
	"max_distance" float8 = NULL,
	"min_distance" float8 = 0,
	"start_azimuth" float8 = 0,
	"end_azimuth" float8 = 360,
	"min_pitch" float8 = -90,
	"max_pitch" float8 = 90,
	"weight" float8 = 1)
RETURNS viewshed_observer
IMMUTABLE PARALLEL SAFE
LANGUAGE sql RETURN ROW("geom", "id", "height", "elevation", "max_distance", "min_distance", "start_azimuth", "end_azimuth", "min_pitch", "max_pitch", "weight")::viewshed_observer;
COMMENT ON FUNCTION ST_Observer(geometry, bigint, float8, float8, float8, float8, float8, float8, float8, float8, float8) IS
'One observer with its own height, range and sector, to be collected with array_agg.

geom: a point, line or polygon, or a collection that counts as one
id: what results call it; NULL is its position in the array, from 1
height: metres above the elevation or the ground; NULL is 1.75 on the ground and otherwise 0
elevation: the elevation in metres that it stands on; NULL is the ground''s
max_distance: the range in metres; NULL is unlimited
min_distance: targets nearer than so many metres are left out
start_azimuth: the compass bearing at which the sector starts
end_azimuth: the bearing, clockwise from the start, before which the sector ends
min_pitch: targets below this vertical angle are hidden
max_pitch: targets above this vertical angle are hidden
weight: how much it counts';


CREATE TYPE viewshed_target AS ("geom" geometry, "id" bigint, "height" float8, "elevation" float8, "weight" float8);
COMMENT ON TYPE viewshed_target IS 'What ST_Target returns';
CREATE FUNCTION ST_Target(
	"geom" geometry,
	"id" bigint = NULL,
	"height" float8 = 0,
	"elevation" float8 = NULL,
	"weight" float8 = 1)
RETURNS viewshed_target
IMMUTABLE PARALLEL SAFE
LANGUAGE sql RETURN ROW("geom", "id", "height", "elevation", "weight")::viewshed_target;
COMMENT ON FUNCTION ST_Target(geometry, bigint, float8, float8, float8) IS
'One target with its own height, to be collected with array_agg.

geom: a point, line or polygon, or a collection that counts as one
id: what results call it; NULL is its position in the array, from 1
height: metres above the elevation or the ground
elevation: the elevation in metres that it stands on; NULL is the ground''s
weight: how much it counts';


CREATE FUNCTION ST_CumulativeViewshed(
	"dem" text,
	"observers" viewshed_observer[],
	"target_height" float8 = 0,
	"max_distance" float8 = NULL,
	"output" text = 'visible',
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS raster
STABLE PARALLEL UNSAFE COST 1000000 SUPPORT _viewshed_support
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_raster';
COMMENT ON FUNCTION ST_CumulativeViewshed(text, viewshed_observer[], float8, float8, text, boolean, float8, text) IS
'What many observers see, as one raster.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observers: an array of ST_Observer
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
output: what each cell holds: ''visible'', ''height'', ''elevation'', ''weight'' or ''nearest''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';

CREATE FUNCTION ST_CumulativeViewshed(
	"dem" raster,
	"observers" viewshed_observer[],
	"target_height" float8 = 0,
	"max_distance" float8 = NULL,
	"output" text = 'visible',
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS raster
STABLE PARALLEL UNSAFE COST 1000000
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_raster';
COMMENT ON FUNCTION ST_CumulativeViewshed(raster, viewshed_observer[], float8, float8, text, boolean, float8, text) IS
'What many observers see, as one raster.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observers: an array of ST_Observer
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
output: what each cell holds: ''visible'', ''height'', ''elevation'', ''weight'' or ''nearest''
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';


CREATE FUNCTION ST_CumulativeViewshedTiles(
	"dem" text,
	"observers" viewshed_observer[],
	"target_height" float8 = 0,
	"max_distance" float8 = NULL,
	"output" text = 'visible',
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100 SUPPORT _viewshed_support
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_tiles';
COMMENT ON FUNCTION ST_CumulativeViewshedTiles(text, viewshed_observer[], float8, float8, text, integer, boolean, float8, text) IS
'What many observers see, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observers: an array of ST_Observer
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
output: what each cell holds: ''visible'', ''height'', ''elevation'', ''weight'' or ''nearest''
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';

CREATE FUNCTION ST_CumulativeViewshedTiles(
	"dem" raster,
	"observers" viewshed_observer[],
	"target_height" float8 = 0,
	"max_distance" float8 = NULL,
	"output" text = 'visible',
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_tiles';
COMMENT ON FUNCTION ST_CumulativeViewshedTiles(raster, viewshed_observer[], float8, float8, text, integer, boolean, float8, text) IS
'What many observers see, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observers: an array of ST_Observer
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
output: what each cell holds: ''visible'', ''height'', ''elevation'', ''weight'' or ''nearest''
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';


CREATE FUNCTION ST_Intervisibility(
	"dem" text,
	"observers" viewshed_observer[],
	"targets" viewshed_target[],
	"max_distance" float8 = NULL,
	"frequency" float8 = NULL,
	"fresnel_share" float8 = 0.6,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS TABLE (observer_id bigint, target_id bigint, visible boolean, distance float8, azimuth float8, pitch float8, required_height float8)
STABLE PARALLEL UNSAFE COST 100000 ROWS 10000 SUPPORT _viewshed_support
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_intervisibility';
COMMENT ON FUNCTION ST_Intervisibility(text, viewshed_observer[], viewshed_target[], float8, float8, float8, boolean, float8, text) IS
'Whether each observer sees each target within its range.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observers: an array of ST_Observer
targets: an array of ST_Target
max_distance: the range in metres; NULL is unlimited
frequency: a radio link''s frequency in hertz, for its Fresnel zone
fresnel_share: the share of the first Fresnel zone''s radius that has to be clear
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';

CREATE FUNCTION ST_Intervisibility(
	"dem" raster,
	"observers" viewshed_observer[],
	"targets" viewshed_target[],
	"max_distance" float8 = NULL,
	"frequency" float8 = NULL,
	"fresnel_share" float8 = 0.6,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS TABLE (observer_id bigint, target_id bigint, visible boolean, distance float8, azimuth float8, pitch float8, required_height float8)
STABLE PARALLEL UNSAFE COST 100000 ROWS 10000
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_intervisibility';
COMMENT ON FUNCTION ST_Intervisibility(raster, viewshed_observer[], viewshed_target[], float8, float8, float8, boolean, float8, text) IS
'Whether each observer sees each target within its range.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observers: an array of ST_Observer
targets: an array of ST_Target
max_distance: the range in metres; NULL is unlimited
frequency: a radio link''s frequency in hertz, for its Fresnel zone
fresnel_share: the share of the first Fresnel zone''s radius that has to be clear
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';


CREATE FUNCTION ST_BestObservers(
	"dem" text,
	"candidates" viewshed_observer[],
	"count" integer,
	"targets" viewshed_target[] = NULL,
	"target_height" float8 = 0,
	"max_distance" float8 = NULL,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS TABLE (rank integer, observer_id bigint, gain float8, covered float8)
STABLE PARALLEL UNSAFE COST 100000 ROWS 10 SUPPORT _viewshed_support
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_best_observers';
COMMENT ON FUNCTION ST_BestObservers(text, viewshed_observer[], integer, viewshed_target[], float8, float8, boolean, float8, text) IS
'The candidates that together see the most, each adding the most to those before it.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
candidates: an array of ST_Observer to choose from
count: the most observers to choose
targets: an array of ST_Target
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';

CREATE FUNCTION ST_BestObservers(
	"dem" raster,
	"candidates" viewshed_observer[],
	"count" integer,
	"targets" viewshed_target[] = NULL,
	"target_height" float8 = 0,
	"max_distance" float8 = NULL,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS TABLE (rank integer, observer_id bigint, gain float8, covered float8)
STABLE PARALLEL UNSAFE COST 100000 ROWS 10
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_best_observers';
COMMENT ON FUNCTION ST_BestObservers(raster, viewshed_observer[], integer, viewshed_target[], float8, float8, boolean, float8, text) IS
'The candidates that together see the most, each adding the most to those before it.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
candidates: an array of ST_Observer to choose from
count: the most observers to choose
targets: an array of ST_Target
target_height: metres from the ground up to the target, which is never an obstacle
max_distance: the range in metres; NULL is unlimited
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';


CREATE FUNCTION ST_SightProfile(
	"dem" text,
	"observer" geometry,
	"target" geometry,
	"observer_height" float8 = 1.75,
	"target_height" float8 = 0,
	"frequency" float8 = NULL,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS TABLE (distance float8, geom geometry, ground float8, top float8, sight_line float8, clearance float8, fresnel_radius float8)
STABLE PARALLEL UNSAFE COST 100000 ROWS 500 SUPPORT _viewshed_support
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_profile';
COMMENT ON FUNCTION ST_SightProfile(text, geometry, geometry, float8, float8, float8, boolean, float8, text) IS
'The terrain and the sight line between two points, ready to plot.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
target: what is looked at; each member of a collection is one target
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
frequency: a radio link''s frequency in hertz, for its Fresnel zone
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';

CREATE FUNCTION ST_SightProfile(
	"dem" raster,
	"observer" geometry,
	"target" geometry,
	"observer_height" float8 = 1.75,
	"target_height" float8 = 0,
	"frequency" float8 = NULL,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS TABLE (distance float8, geom geometry, ground float8, top float8, sight_line float8, clearance float8, fresnel_radius float8)
STABLE PARALLEL UNSAFE COST 100000 ROWS 500
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_profile';
COMMENT ON FUNCTION ST_SightProfile(raster, geometry, geometry, float8, float8, float8, boolean, float8, text) IS
'The terrain and the sight line between two points, ready to plot.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
observer: where the eye is; each member of a collection is one observer
target: what is looked at; each member of a collection is one target
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
frequency: a radio link''s frequency in hertz, for its Fresnel zone
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';

-- Maps of the whole terrain.  Like the viewsheds, they read whatever relation they are told to.

CREATE FUNCTION ST_VisibilityIndex(
	"dem" text,
	"max_distance" float8,
	"observer_height" float8 = 1.75,
	"target_height" float8 = 0,
	"directions" integer = 128,
	"exact" boolean = false,
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100 SUPPORT _viewshed_support
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_visibility_index';
COMMENT ON FUNCTION ST_VisibilityIndex(text, float8, float8, float8, integer, boolean, geometry, integer, boolean, float8, text) IS
'The square metres of ground that are seen from each cell, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
directions: how many rays go out from each cell
exact: whether to sweep a whole viewshed from each cell
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';

CREATE FUNCTION ST_VisibilityIndex(
	"dem" raster,
	"max_distance" float8,
	"observer_height" float8 = 1.75,
	"target_height" float8 = 0,
	"directions" integer = 128,
	"exact" boolean = false,
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285,
	"model" text = NULL)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_visibility_index';
COMMENT ON FUNCTION ST_VisibilityIndex(raster, float8, float8, float8, integer, boolean, geometry, integer, boolean, float8, text) IS
'The square metres of ground that are seen from each cell, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
target_height: metres from the ground up to the target, which is never an obstacle
directions: how many rays go out from each cell
exact: whether to sweep a whole viewshed from each cell
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio
model: what counts as an obstacle: ''gridlines'', ''geodesic'', ''layers'' or ''cells''; NULL is the algorithm''s first';


CREATE FUNCTION ST_HorizonAngle(
	"dem" text,
	"azimuth" float8,
	"max_distance" float8 = NULL,
	"observer_height" float8 = 0,
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100 SUPPORT _viewshed_support
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_horizon_angle';
COMMENT ON FUNCTION ST_HorizonAngle(text, float8, float8, float8, geometry, integer, boolean, float8) IS
'The angle of each cell''s horizon in one direction, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
azimuth: the compass bearing to look along
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio';

CREATE FUNCTION ST_HorizonAngle(
	"dem" raster,
	"azimuth" float8,
	"max_distance" float8 = NULL,
	"observer_height" float8 = 0,
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_horizon_angle';
COMMENT ON FUNCTION ST_HorizonAngle(raster, float8, float8, float8, geometry, integer, boolean, float8) IS
'The angle of each cell''s horizon in one direction, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
azimuth: the compass bearing to look along
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio';


CREATE FUNCTION ST_SkyView(
	"dem" text,
	"max_distance" float8 = NULL,
	"observer_height" float8 = 0,
	"directions" integer = 32,
	"method" text = 'solid_angle',
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100 SUPPORT _viewshed_support
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_sky_view';
COMMENT ON FUNCTION ST_SkyView(text, float8, float8, integer, text, geometry, integer, boolean, float8) IS
'The share of the sky that is open over each cell, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
directions: how many rays go out from each cell
method: how the sky is weighted: ''solid_angle'' or ''radiative''
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio';

CREATE FUNCTION ST_SkyView(
	"dem" raster,
	"max_distance" float8 = NULL,
	"observer_height" float8 = 0,
	"directions" integer = 32,
	"method" text = 'solid_angle',
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_sky_view';
COMMENT ON FUNCTION ST_SkyView(raster, float8, float8, integer, text, geometry, integer, boolean, float8) IS
'The share of the sky that is open over each cell, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
directions: how many rays go out from each cell
method: how the sky is weighted: ''solid_angle'' or ''radiative''
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio';


CREATE FUNCTION ST_Shadow(
	"dem" text,
	"sun_azimuth" float8,
	"sun_altitude" float8,
	"max_distance" float8 = NULL,
	"observer_height" float8 = 0,
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100 SUPPORT _viewshed_support
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_shadow';
COMMENT ON FUNCTION ST_Shadow(text, float8, float8, float8, float8, geometry, integer, boolean, float8) IS
'1 for each cell that is in shadow with the sun at a place in the sky, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
sun_azimuth: the sun''s compass bearing
sun_altitude: the sun''s angle above the level
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio';

CREATE FUNCTION ST_Shadow(
	"dem" raster,
	"sun_azimuth" float8,
	"sun_altitude" float8,
	"max_distance" float8 = NULL,
	"observer_height" float8 = 0,
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_shadow';
COMMENT ON FUNCTION ST_Shadow(raster, float8, float8, float8, float8, geometry, integer, boolean, float8) IS
'1 for each cell that is in shadow with the sun at a place in the sky, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
sun_azimuth: the sun''s compass bearing
sun_altitude: the sun''s angle above the level
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio';


CREATE FUNCTION ST_Shadow(
	"dem" text,
	"at" timestamptz,
	"max_distance" float8 = NULL,
	"observer_height" float8 = 0,
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100 SUPPORT _viewshed_support
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_shadow';
COMMENT ON FUNCTION ST_Shadow(text, timestamptz, float8, float8, geometry, integer, boolean, float8) IS
'1 for each cell that is in shadow at a moment, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
at: the moment
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio';

CREATE FUNCTION ST_Shadow(
	"dem" raster,
	"at" timestamptz,
	"max_distance" float8 = NULL,
	"observer_height" float8 = 0,
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_shadow';
COMMENT ON FUNCTION ST_Shadow(raster, timestamptz, float8, float8, geometry, integer, boolean, float8) IS
'1 for each cell that is in shadow at a moment, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
at: the moment
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio';


CREATE FUNCTION ST_SunHours(
	"dem" text,
	"day" date,
	"step" interval = '10 min',
	"max_distance" float8 = NULL,
	"observer_height" float8 = 0,
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100 SUPPORT _viewshed_support
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_sun_hours';
COMMENT ON FUNCTION ST_SunHours(text, date, interval, float8, float8, geometry, integer, boolean, float8) IS
'The hours for which each cell is out of shadow on a day, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
day: the local solar day
step: the time from one position of the sun to the next
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio';

CREATE FUNCTION ST_SunHours(
	"dem" raster,
	"day" date,
	"step" interval = '10 min',
	"max_distance" float8 = NULL,
	"observer_height" float8 = 0,
	"area" geometry = NULL,
	"tile_size" integer = 256,
	"curvature" boolean = true,
	"refraction" float8 = 0.14285714285714285)
RETURNS SETOF raster
STABLE PARALLEL UNSAFE COST 100000 ROWS 100
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_sun_hours';
COMMENT ON FUNCTION ST_SunHours(raster, date, interval, float8, float8, geometry, integer, boolean, float8) IS
'The hours for which each cell is out of shadow on a day, as aligned tiles.

dem: the terrain: a table''s name, the result of ST_Terrain, or one raster
day: the local solar day
step: the time from one position of the sun to the next
max_distance: the range in metres; NULL is unlimited
observer_height: metres from the ground up to the eye
area: the map is of the cells whose centres lie in it; NULL is the whole DEM
tile_size: the side of the tiles returned, in cells
curvature: whether the ground curves away with the planet
refraction: the share of the curvature that the air makes up for: 1/7 for light, 0.25 for radio';


CREATE FUNCTION ST_SunPosition(
	"geom" geometry,
	"at" timestamptz,
	OUT azimuth float8, OUT altitude float8)
STABLE STRICT PARALLEL SAFE COST 500
LANGUAGE c AS 'MODULE_PATHNAME', 'viewshed_sun_position';
COMMENT ON FUNCTION ST_SunPosition(geometry, timestamptz) IS
'The sun''s compass bearing and its angle above the level, without refraction.

geom: a point on Earth
at: the moment';

