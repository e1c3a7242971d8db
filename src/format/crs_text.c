/*
 * crs_text.c
 *		Just enough of well-known text and PROJ strings.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "format/crs_text.h"
#include "sweep/common/metric.h"

static bool
is_letter(char c)
{
	return (c >= 'A' && c <= 'Z') || c == '_';
}

/*
 * Finds the first node that has one of the space-separated names, at most so
 * deep below the text's start, and returns what follows its bracket.
 */
static const char *
find_node(const char *text, const char *names, int most_depth)
{
	const char *word = text;
	int depth = 0;
	bool quoted = false;

	for (const char *c = text; *c && depth >= 0; c++)
	{
		quoted ^= *c == '"';
		if (!quoted && *c == '[')
		{
			size_t length = c - word;

			for (const char *name = names; *name && depth <= most_depth;)
			{
				size_t name_length = strcspn(name, " ");

				if (name_length == length && strncmp(name, word, length) == 0)
					return c + 1;
				name += name_length + (name[name_length] == ' ');
			}
			depth++;
		}
		if (!quoted && *c == ']')
			depth--;
		if (!is_letter(*c))
			word = c + 1;
	}
	return NULL;
}

/* The number that follows a node's name, skipping so many others; NaN if there is none. */
static double
node_number(const char *node, int skip)
{
	const char *open = node ? strchr(node, '"') : NULL;
	const char *c = open ? strchr(open + 1, '"') : NULL;

	for (int i = 0; c && i <= skip; i++)
		c = strchr(c + 1, ',');
	return c ? strtod(c + 1, NULL) : NAN;
}

#define ANY_DEPTH 100

static bool
read_wkt(const char *wkt, CrsFacts *facts)
{
	const char *projected = find_node(wkt, "PROJCS PROJCRS", ANY_DEPTH);
	const char *geographic = find_node(wkt, "GEOGCS GEOGCRS GEODCRS", ANY_DEPTH);
	const char *crs = projected ? projected : geographic;
	const char *ellipsoid = find_node(wkt, "SPHEROID ELLIPSOID", ANY_DEPTH);
	const char *unit_names = crs && !projected ? "UNIT ANGLEUNIT" : "UNIT LENGTHUNIT";
	const char *unit;

	facts->kind = projected ? CRS_PROJECTED : CRS_GEOGRAPHIC;
	if (crs == NULL)
	{
		facts->kind = CRS_PLANE;
		crs = find_node(wkt, "LOCAL_CS ENGCRS", ANY_DEPTH);
	}
	if (crs == NULL)
		return false;

	/* Version 2 may put the unit inside each axis. */
	unit = find_node(crs, unit_names, 0);
	if (unit == NULL && find_node(crs, "AXIS", 0))
		unit = find_node(find_node(crs, "AXIS", 0), unit_names, 0);
	facts->unit = facts->kind == CRS_GEOGRAPHIC ? RADIANS_IN_A_DEGREE : 1;
	if (unit)
		facts->unit = node_number(unit, 0);
	if (ellipsoid)
	{
		double inverse_flattening = node_number(ellipsoid, 1);
		const char *axis_unit = find_node(ellipsoid, "LENGTHUNIT", 0);

		facts->semi_major = node_number(ellipsoid, 0) * (axis_unit ? node_number(axis_unit, 0) : 1);
		facts->flattening = inverse_flattening > 0 ? 1 / inverse_flattening : 0;
	}
	return true;
}

static double
proj_number(const char *proj, const char *key, double otherwise)
{
	const char *found = strstr(proj, key);

	return found ? strtod(found + strlen(key), NULL) : otherwise;
}

static double
proj_unit(const char *proj)
{
	static const struct
	{
		const char *setting;
		double metres;
	} units[] = {{"+units=us-ft", 1200.0 / 3937}, {"+units=ft", 0.3048},	 {"+units=yd", 0.9144},
				 {"+units=us-yd", 3600.0 / 3937}, {"+units=link", 0.201168}, {"+units=km", 1000}};

	for (size_t i = 0; i < sizeof(units) / sizeof(units[0]); i++)
		if (strstr(proj, units[i].setting))
			return units[i].metres;
	return proj_number(proj, "+to_meter=", 1);
}

/* An ellipsoid given by name is one of the Earth's, and taken for WGS 84. */
static bool
read_proj(const char *proj, CrsFacts *facts)
{
	bool geographic = strstr(proj, "+proj=longlat") || strstr(proj, "+proj=latlon") ||
					  strstr(proj, "+proj=lonlat");
	double semi_major = proj_number(proj, "+R=", proj_number(proj, "+a=", 0));

	facts->kind = geographic ? CRS_GEOGRAPHIC : CRS_PROJECTED;
	facts->unit = geographic ? RADIANS_IN_A_DEGREE : proj_unit(proj);
	if (semi_major != 0)
	{
		double by_axes = 1 - proj_number(proj, "+b=", semi_major) / semi_major;
		double inverse_flattening = proj_number(proj, "+rf=", 0);

		facts->semi_major = semi_major;
		facts->flattening =
			inverse_flattening > 0 ? 1 / inverse_flattening : proj_number(proj, "+f=", by_axes);
	}
	return strstr(proj, "+proj=") && !strstr(proj, "+proj=geocent");
}

bool
crs_text_read(const char *wkt, const char *proj, CrsFacts *facts)
{
	*facts = (CrsFacts){CRS_PLANE, 1, EARTH_SEMI_MAJOR, EARTH_FLATTENING};
	if (!read_wkt(wkt, facts) && !read_proj(proj, facts))
		return false;

	/* Texts round the degree, which would keep longitudes from closing the circle. */
	if (facts->kind == CRS_GEOGRAPHIC && fabs(facts->unit / RADIANS_IN_A_DEGREE - 1) < 1e-6)
		facts->unit = RADIANS_IN_A_DEGREE;
	return facts->unit > 1e-12 && facts->unit < 1e12 && facts->semi_major >= 1 &&
		   facts->semi_major < 1e12 && facts->flattening >= 0 && facts->flattening < 1;
}
