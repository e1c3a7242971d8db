/*
 * description.h
 *		What a terrain is made of, and the text in which ST_Terrain says so.
 *
 * The text is a stored format: a JSON object with a key for each argument that is
 * set, as in {"ground": "public.dem", "sea_level": 0}.  Relations are named as in
 * SQL, and numbers have as many digits as tell them from any other float8.  Later
 * versions may add keys.  An unknown key is an error, never passed over.
 */
#ifndef VIEWSHED_DESCRIPTION_H
#define VIEWSHED_DESCRIPTION_H

/* What is not set is NULL, NaN, 0 for the band, or false. */
typedef struct TerrainDescription
{
	const char *ground;
	const char *surface;
	const char *screens;
	double sea_level;
	double void_elevation;
	double nodata;
	double z_factor;
	double z_offset;
	bool resample;
	int32 band;
	const char *rast_column;
} TerrainDescription;

/* Nothing is set but the ground, which is NULL for a raster value. */
extern TerrainDescription description_of_ground(const char *ground);

/* Reads a call's "dem": such a text, or else a relation's name. */
extern TerrainDescription description_read(const char *dem);
extern char *description_write(const TerrainDescription *description);

/* The call of ST_Terrain that gives it, for a hint. */
extern char *description_as_call(const TerrainDescription *description);

/* These raise an error if the key is unknown, of another type, or out of range. */
extern void description_set_number(TerrainDescription *description, const char *name, double value);
extern void description_set_text(TerrainDescription *description, const char *name,
								 const char *value);

#endif
