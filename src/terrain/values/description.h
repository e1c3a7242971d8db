/*
 * description.h
 *		What a terrain is made of, and the text in which ST_Terrain says so.
 *
 * A terrain has many options, and a released function cannot gain an argument.  So ST_Terrain
 * packs the options into one text, which every function takes in place of a table's name.
 *
 * Users may store that text, so its format is fixed: a JSON object with a key for each argument
 * that is set, as in {"ground": "public.dem", "sea_level": 0}.  Relations are named as in SQL, and
 * numbers have enough digits to give back the same float8.  Later versions may add keys.  An
 * unknown key is an error, because passing over it would give the answer for another terrain.
 */
#ifndef VIEWSHED_DESCRIPTION_H
#define VIEWSHED_DESCRIPTION_H

/* The arguments of ST_Terrain.  One that is not set is NULL, NaN or false, or 0 for the band. */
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

/* Returns a description with nothing set but the ground, which is NULL for a raster value. */
extern TerrainDescription description_of_ground(const char *ground);

/* Reads a call's "dem", which is either such a text or the name of a relation. */
extern TerrainDescription description_read(const char *dem);

/* Returns the text, as ST_Terrain does. */
extern char *description_write(const TerrainDescription *description);

/* Returns the SQL of the ST_Terrain call that gives a description, for use in a hint. */
extern char *description_as_call(const TerrainDescription *description);

/*
 * These set a field by its name.  An unknown name, or a value of the wrong type or out of range,
 * is an error.
 */
extern void description_set_number(TerrainDescription *description, const char *name, double value);
extern void description_set_text(TerrainDescription *description, const char *name,
								 const char *value);

#endif
