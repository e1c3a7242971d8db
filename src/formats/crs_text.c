/*
 * crs_text.c
 *		Just enough of well-known text and PROJ strings.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "engine/common/metric.h"
#include "formats/crs_text.h"

#define ANY_DEPTH 100
#define SPACES " \t\r\n"
#define US_FOOT (1200.0 / 3937)

static bool
is_letter(char c)
{
	return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || c == '_';
}

/* Is the word one of the space-separated names, in any case? */
static bool
is_among(const char *word, size_t length, const char *names)
{
	for (const char *name = names; *name;)
	{
		size_t name_length = strcspn(name, " ");

		if (name_length == length && strncasecmp(name, word, length) == 0)
			return true;
		name += name_length + (name[name_length] == ' ');
	}
	return false;
}

/*
 * Finds the first node that has one of the names, at most so deep in the node
 * whose inside is given, and returns its inside.  The search starts "depth"
 * levels down.  Like those below, it takes NULL for a node that is not there.
 */
static const char *
search_nodes(const char *text, int depth, const char *names, int most_depth)
{
	const char *word = text;
	size_t length = 0;
	bool quoted = false;

	for (const char *c = text; c && *c && depth >= 0; c++)
	{
		quoted ^= *c == '"';
		if (!quoted && (*c == '[' || *c == '('))
		{
			if (depth++ <= most_depth && is_among(word, length, names))
				return c + 1;
		}
		if (!quoted && (*c == ']' || *c == ')'))
			depth--;
		if (is_letter(*c))
		{
			word = word + length == c ? word : c;
			length = c + 1 - word;
		}
		else if (*c > ' ')
			length = 0;
	}
	return NULL;
}

static const char *
find_node(const char *node, const char *names, int most_depth)
{
	return search_nodes(node, 0, names, most_depth);
}

static const char *
next_sibling(const char *node, const char *names)
{
	return search_nodes(node, 1, names, 0);
}

/* What follows a node's quoted name, skipping so many other values. */
static const char *
node_value(const char *node, int skip)
{
	const char *open = node ? strchr(node, '"') : NULL;
	const char *c = open ? strchr(open + 1, '"') : NULL;

	for (int i = 0; c && i <= skip; i++)
		c = strchr(c + 1, ',');
	return c ? c + 1 + strspn(c + 1, SPACES) : NULL;
}

static double
node_number(const char *node, int skip, double otherwise)
{
	const char *value = node_value(node, skip);

	return value ? strtod(value, NULL) : otherwise;
}

static bool
starts_with(const char *text, const char *start)
{
	return text && strncasecmp(text, start, strlen(start)) == 0;
}

static bool
name_contains(const char *node, const char *part)
{
	const char *open = node ? strchr(node, '"') : NULL;

	for (const char *c = open ? open + 1 : ""; *c && *c != '"'; c++)
		if (starts_with(c, part))
			return true;
	return false;
}

static const char *
find_parameter(const char *crs, const char *part_of_name)
{
	const char *parameter = find_node(crs, "PARAMETER", 1);

	while (parameter && !name_contains(parameter, part_of_name))
		parameter = next_sibling(parameter, "PARAMETER");
	return parameter;
}

/* Version 2 may put the unit inside each axis. */
static double
unit_of(const char *crs, const char *axis, const char *names, double otherwise)
{
	const char *unit = find_node(axis, names, 0);

	return node_number(unit ? unit : find_node(crs, names, 0), 0, otherwise);
}

/* From the vertical part of a compound system, or the third axis of any other. */
static void
read_vertical(const char *wkt, const char *horizontal, CrsFacts *facts)
{
	const char *vertical = find_node(wkt, "VERT_CS VERTCS VERTCRS VERTICALCRS", ANY_DEPTH);
	const char *axis = find_node(vertical ? vertical : horizontal, "AXIS", 0);

	while (axis && !starts_with(node_value(axis, 0), "up") &&
		   !starts_with(node_value(axis, 0), "down"))
		axis = next_sibling(axis, "AXIS");
	if (vertical)
		facts->vertical_unit = unit_of(vertical, axis, "UNIT LENGTHUNIT", 0);
	else if (axis)
		facts->vertical_unit = unit_of(
			horizontal, axis, facts->kind == CRS_GEOGRAPHIC ? "LENGTHUNIT" : "UNIT LENGTHUNIT", 0);
	facts->depths = starts_with(node_value(axis, 0), "down") ||
					node_number(find_parameter(vertical, "direction"), 0, 1) < 0;
}

static double
parameter_in(const char *parameter, const char *unit_names, double usual_unit)
{
	return node_number(parameter, 0, 0) * unit_of(parameter, NULL, unit_names, usual_unit);
}

static void
read_projection(const char *crs, CrsFacts *facts)
{
	const char *method = find_node(crs, "PROJECTION METHOD", 1);

	facts->false_origin[0] =
		parameter_in(find_parameter(crs, "easting"), "UNIT LENGTHUNIT", facts->unit);
	facts->false_origin[1] =
		parameter_in(find_parameter(crs, "northing"), "UNIT LENGTHUNIT", facts->unit);
	facts->origin_latitude =
		parameter_in(find_parameter(crs, "latitude"), "UNIT ANGLEUNIT", RADIANS_IN_A_DEGREE);
	facts->transverse = (name_contains(method, "transverse") || name_contains(method, "gauss_k")) &&
						!name_contains(method, "zoned") && !name_contains(method, "south");
}

static bool
read_wkt(const char *wkt, CrsFacts *facts)
{
	const char *projected = find_node(wkt, "PROJCS PROJCRS PROJECTEDCRS", ANY_DEPTH);
	const char *geographic =
		find_node(wkt, "GEOGCS GEOGCRS GEODCRS GEOGRAPHICCRS GEODETICCRS", ANY_DEPTH);
	const char *crs = projected ? projected : geographic;
	const char *ellipsoid = find_node(wkt, "SPHEROID ELLIPSOID", ANY_DEPTH);

	facts->kind = projected ? CRS_PROJECTED : CRS_GEOGRAPHIC;
	if (crs == NULL)
	{
		facts->kind = CRS_PLANE;
		crs = find_node(wkt, "LOCAL_CS ENGCRS ENGINEERINGCRS", ANY_DEPTH);
	}
	if (crs == NULL ||
		(facts->kind == CRS_GEOGRAPHIC && starts_with(find_node(crs, "CS", 0), "Cartesian")))
		return false;

	if (facts->kind == CRS_GEOGRAPHIC)
		facts->unit =
			unit_of(crs, find_node(crs, "AXIS", 0), "UNIT ANGLEUNIT", RADIANS_IN_A_DEGREE);
	else
		facts->unit = unit_of(crs, find_node(crs, "AXIS", 0), "UNIT LENGTHUNIT", 1);
	if (ellipsoid)
	{
		double inverse_flattening = node_number(ellipsoid, 1, 0);

		facts->semi_major = parameter_in(ellipsoid, "UNIT LENGTHUNIT", 1);
		facts->flattening = inverse_flattening > 0 ? 1 / inverse_flattening : 0;
	}
	if (projected)
		read_projection(projected, facts);
	read_vertical(wkt, crs, facts);
	return true;
}

/* Reads the number after a key of a PROJ string, which may be written as a fraction. */
static double
proj_number(const char *proj, const char *key, double otherwise)
{
	const char *found = strstr(proj, key);
	char *end;
	double number;

	if (found == NULL)
		return otherwise;
	number = strtod(found + strlen(key), &end);
	return *end == '/' ? number / strtod(end + 1, NULL) : number;
}

static bool
proj_word_is(const char *proj, const char *key, const char *names)
{
	const char *found = strstr(proj, key);
	const char *word = found ? found + strlen(key) : NULL;

	return word && is_among(word, strcspn(word, SPACES), names);
}

static double
proj_unit(const char *proj, const char *name_key, const char *number_key, double otherwise)
{
	static const struct
	{
		const char *name;
		double metres;
	} units[] = {{"m", 1},
				 {"km", 1000},
				 {"dm", 0.1},
				 {"cm", 0.01},
				 {"mm", 0.001},
				 {"kmi", 1852},
				 {"in", 0.0254},
				 {"ft", 0.3048},
				 {"yd", 0.9144},
				 {"mi", 1609.344},
				 {"fath", 1.8288},
				 {"ch", 20.1168},
				 {"link", 0.201168},
				 {"us-in", US_FOOT / 12},
				 {"us-ft", US_FOOT},
				 {"us-yd", US_FOOT * 3},
				 {"us-ch", US_FOOT * 66},
				 {"us-mi", US_FOOT * 5280},
				 {"ind-yd", 0.91439523},
				 {"ind-ft", 0.30479841},
				 {"ind-ch", 20.11669506}};

	for (size_t i = 0; i < sizeof(units) / sizeof(units[0]); i++)
		if (proj_word_is(proj, name_key, units[i].name))
			return units[i].metres;
	return proj_number(proj, number_key, otherwise);
}

/* An ellipsoid given by name is one of the Earth's, and taken for WGS 84. */
static bool
read_proj(const char *proj, CrsFacts *facts)
{
	bool geographic = proj_word_is(proj, "+proj=", "longlat latlong lonlat latlon");
	bool utm = proj_word_is(proj, "+proj=", "utm");
	double semi_major = proj_number(proj, "+R=", proj_number(proj, "+a=", 0));

	facts->kind = geographic ? CRS_GEOGRAPHIC : CRS_PROJECTED;
	facts->unit = geographic ? RADIANS_IN_A_DEGREE : proj_unit(proj, "+units=", "+to_meter=", 1);
	if (semi_major != 0)
	{
		double by_axes = 1 - proj_number(proj, "+b=", semi_major) / semi_major;
		double inverse_flattening = proj_number(proj, "+rf=", 0);

		facts->semi_major = semi_major;
		facts->flattening =
			inverse_flattening > 0 ? 1 / inverse_flattening : proj_number(proj, "+f=", by_axes);
	}
	facts->false_origin[0] = proj_number(proj, "+x_0=", utm ? 5e5 : 0);
	facts->false_origin[1] = proj_number(proj, "+y_0=", utm && strstr(proj, "+south") ? 1e7 : 0);
	facts->origin_latitude = proj_number(proj, "+lat_0=", 0) * RADIANS_IN_A_DEGREE;
	facts->transverse = proj_word_is(proj, "+proj=", "utm tmerc etmerc") && !strstr(proj, "+axis=");
	facts->depths = proj_word_is(proj, "+axis=", "end ned");
	return strstr(proj, "+proj=") && !proj_word_is(proj, "+proj=", "geocent");
}

static bool
is_sane_unit(double unit)
{
	return unit > 1e-12 && unit < 1e12;
}

bool
crs_text_read(const char *wkt, const char *proj, CrsFacts *facts)
{
	*facts = PLANE_IN_METRES;
	facts->flattening = EARTH_FLATTENING;
	if (!read_wkt(wkt, facts) && !read_proj(proj, facts))
		return false;
	if (facts->vertical_unit == 0)
		facts->vertical_unit = proj_unit(proj, "+vunits=", "+vto_meter=", 0);
	if (!is_sane_unit(facts->vertical_unit))
		facts->vertical_unit = 0;

	/* Texts round the degree, which would keep longitudes from closing the circle. */
	if (facts->kind == CRS_GEOGRAPHIC && fabs(facts->unit / RADIANS_IN_A_DEGREE - 1) < 1e-6)
		facts->unit = RADIANS_IN_A_DEGREE;
	return is_sane_unit(facts->unit) && facts->semi_major >= 1 && facts->semi_major < 1e12 &&
		   facts->flattening >= 0 && facts->flattening < 1;
}
