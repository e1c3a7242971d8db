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
 *
 * ST_AddScreens and its like add keys of their own.  "added_screens" is an array of objects, whose
 * keys are that function's arguments, and "canopies" is an array of names.  Both are sorted and
 * have no repeats, so that the order of the calls does not show in the text.
 */
#ifndef VIEWSHED_DESCRIPTION_H
#define VIEWSHED_DESCRIPTION_H

#include "nodes/pg_list.h"

/* Each canopy is read into pages of its own, so their number has a limit. */
#define MOST_CANOPIES 16

/* The arguments of one ST_AddScreens.  One that is not set is NULL or NaN. */
typedef struct ScreensDescription
{
	const char *screens;
	const char *height_column;
	double default_height;
	const char *elevation_column;
} ScreensDescription;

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

	/* These come from the functions that build on a terrain. */
	List *added_screens; /* of ScreensDescription */
	List *canopies;		 /* of the relations' names */
	double cell_size;
	bool on_top;
} TerrainDescription;

/* Returns a description with nothing set but the ground, which is NULL for a raster value. */
extern TerrainDescription description_of_ground(const char *ground);

static inline bool
description_resamples(const TerrainDescription *description)
{
	return description->resample || description->cell_size > 0;
}

static inline bool
description_has_covers(const TerrainDescription *description)
{
	return description->surface || description->screens || description->added_screens ||
		   description->canopies;
}

/* Reads a call's "dem", which is either such a text or the name of a relation. */
extern TerrainDescription description_read(const char *dem);

/* Returns the text, as ST_Terrain does. */
extern char *description_write(const TerrainDescription *description);

/* Returns the SQL of the calls that give a description, for use in a hint. */
extern char *description_as_call(const TerrainDescription *description);

/*
 * These set a field by its name.  An unknown name, or a value of the wrong type or out of range,
 * is an error.
 */
extern void description_set_number(TerrainDescription *description, const char *name, double value);
extern void description_set_text(TerrainDescription *description, const char *name,
								 const char *value);

/* These check their argument, and add it unless the description has it already. */
extern void description_add_screens(TerrainDescription *description, ScreensDescription screens);
extern void description_add_canopy(TerrainDescription *description, const char *heights);

/* Returns all the tables of screens as ScreensDescriptions, that of ST_Terrain included. */
extern List *description_all_screens(const TerrainDescription *description);

/* Returns the names of all the relations. */
extern List *description_relations(const TerrainDescription *description);

#endif
