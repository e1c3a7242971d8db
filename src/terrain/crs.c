/*
 * crs.c
 *		Measuring the ground around an observer.
 *
 * PostGIS turns a few dozen places into longitudes and latitudes.  The nearest
 * four give the scale and the direction of north; the rest bend the metric.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "terrain/crs.h"
#include "database/query.h"

#define WGS84_SRID 4326

/* In metres.  Degrees cost no transformation, so their fit starts wider. */
#define NEAR_STEP 100.0
#define PROJECTED_RADIUS (2.4 * PROMISED_RADIUS)
#define GEOGRAPHIC_RADIUS (2 * PROJECTED_RADIUS)
#define LEAST_RADIUS 1000.0

#define FIT_TOLERANCE 2e-4

/* Denser towards the edge, where a polynomial would stray most. */
static const double lattice[] = {-1, -0.85, -0.45, 0, 0.45, 0.85, 1};

#define MOST_PLACES (lengthof(lattice) * lengthof(lattice))

/* Axes in which a point on the ellipsoid has coordinates east, north and up. */
typedef struct LocalFrame
{
	double semi_major;
	double eccentricity_squared;
	double longitude;
	double latitude;
	double origin[3];
} LocalFrame;

typedef struct CrsRow
{
	MemoryContext context;
	char *texts[3]; /* well-known text, PROJ's, and the authority */
} CrsRow;

typedef struct KnownCrs
{
	Oid geometry_type; /* changes if PostGIS is dropped and made again */
	int32 srid;
	CrsFacts facts;
} KnownCrs;

/* Each SRID has one place, which it takes from any other. */
static KnownCrs known_systems[31];

static bool
copy_row(TupleTableSlot *row, void *argument)
{
	CrsRow *copy = argument;

	for (int i = 0; i < (int) lengthof(copy->texts); i++)
		copy->texts[i] = MemoryContextStrdup(
			copy->context, row->tts_isnull[i] ? "" : TextDatumGetCString(row->tts_values[i]));
	return false;
}

/* PROJ transforms only between ellipsoids of about one size. */
static bool
is_on_earth(const Crs *crs)
{
	return fabs(crs->facts.semi_major / EARTH_SEMI_MAJOR - 1) < 0.004;
}

static Transformation
to_degrees(const Crs *crs, const char *definition)
{
	double a = crs->facts.semi_major;

	if (is_on_earth(crs))
		return (Transformation){crs->srid, WGS84_SRID, NULL, NULL};
	return (Transformation){
		crs->srid, 0, definition,
		psprintf("+proj=longlat +a=%.17g +b=%.17g +no_defs", a, a * (1 - crs->facts.flattening))};
}

static CrsRow
read_definition(Postgis *postgis, int32 srid, CrsFacts *facts)
{
	CrsRow row = {CurrentMemoryContext, {NULL}};
	ReadQuery query = {NULL, 1, {INT4OID}, {Int32GetDatum(srid)}};

	query.sql = psprintf("SELECT srtext, proj4text, auth_name FROM %s.spatial_ref_sys "
						 "WHERE srid OPERATOR(pg_catalog.=) $1",
						 postgis->quoted_schema);
	query_each_row(&query, copy_row, &row);
	if (row.texts[0] == NULL || !crs_text_read(row.texts[0], row.texts[1], facts))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				row.texts[0] ? errmsg("the DEM's SRID %d is neither geographic nor projected", srid)
							 : errmsg("the DEM's SRID %d is not in spatial_ref_sys", srid),
				errhint("Define it in spatial_ref_sys, or correct it with UpdateRasterSRID."));
	return row;
}

Crs
crs_look_up(Postgis *postgis, int32 srid)
{
	KnownCrs *known = &known_systems[srid % lengthof(known_systems)];
	Crs crs = {postgis, srid, PLANE_IN_METRES, {0}};
	const char *definition = NULL;

	if (srid == 0)
		return crs;
	if (known->srid == srid && known->geometry_type == postgis->geometry_type)
		crs.facts = known->facts;
	else
	{
		CrsRow row = read_definition(postgis, srid, &crs.facts);

		definition = row.texts[row.texts[1][0] ? 1 : 0];
		if (is_on_earth(&crs) && strcmp(row.texts[2], "EPSG") == 0)
			*known = (KnownCrs){postgis->geometry_type, srid, crs.facts};
	}
	if (crs.facts.kind == CRS_PROJECTED)
	{
		crs.to_degrees = to_degrees(&crs, definition);
		postgis_prepare_transform(postgis, &crs.to_degrees);
	}
	return crs;
}

double
crs_full_circle(const Crs *crs)
{
	return crs->facts.kind == CRS_GEOGRAPHIC ? 360 * (RADIANS_IN_A_DEGREE / crs->facts.unit) : 0;
}

/* Replaces places by their longitude and latitude in radians; false if one has none. */
static bool
to_radians(const Crs *crs, double (*places)[2], int count)
{
	bool projected = crs->facts.kind == CRS_PROJECTED;
	double unit = projected ? RADIANS_IN_A_DEGREE : crs->facts.unit;

	if (projected && postgis_transform(crs->postgis, &crs->to_degrees, places, count))
		return false;
	for (int i = 0; i < count; i++)
	{
		places[i][0] *= unit;
		places[i][1] *= unit;
		if (!isfinite(places[i][0] + places[i][1]))
			return false;
	}
	return true;
}

static void
to_local(const LocalFrame *frame, const double radians[2], double local[3])
{
	double sine = sin(radians[1]);
	double normal = frame->semi_major / sqrt(1 - frame->eccentricity_squared * sine * sine);
	double from_axis = normal * cos(radians[1]);
	double outwards = from_axis * cos(radians[0] - frame->longitude);
	double along_axis = normal * (1 - frame->eccentricity_squared) * sine;

	local[0] = from_axis * sin(radians[0] - frame->longitude);
	local[1] = along_axis * cos(frame->latitude) - outwards * sin(frame->latitude);
	local[2] = along_axis * sin(frame->latitude) + outwards * cos(frame->latitude);
	for (int i = 0; i < 3; i++)
		local[i] -= frame->origin[i];
}

static LocalFrame
frame_at(const Crs *crs, const double radians[2])
{
	/* A datum shift has moved the places onto WGS 84; a sphere's angles pass unchanged. */
	bool shifted =
		crs->facts.kind == CRS_PROJECTED && is_on_earth(crs) && crs->facts.flattening > 0;
	double flattening = shifted ? EARTH_FLATTENING : crs->facts.flattening;
	LocalFrame frame = {shifted ? EARTH_SEMI_MAJOR : crs->facts.semi_major,
						flattening * (2 - flattening),
						radians[0],
						radians[1],
						{0, 0, 0}};
	double origin[3];

	to_local(&frame, radians, origin);
	memcpy(frame.origin, origin, sizeof(origin));
	return frame;
}

/* The circular arc that leaves the origin level and meets the place: a geodesic to 1e-6. */
static double
ground_distance(const LocalFrame *frame, const double radians[2])
{
	double local[3];
	double level;
	double dip;

	to_local(frame, radians, local);
	level = hypot(local[0], local[1]);
	dip = atan2(-local[2], level);
	return hypot(level, local[2]) * (dip > 0 ? dip / sin(dip) : 1);
}

/* "per_unit" holds the metres east, then north, for a unit of x and of y. */
static void
start_metric(Metric *metric, const Georeference *grid, double per_unit[2][2])
{
	double per_step[2][2];

	for (int compass = 0; compass < 2; compass++)
		for (int axis = 0; axis < 2; axis++)
			per_step[compass][axis] = per_unit[compass][0] * grid->step[axis][0] +
									  per_unit[compass][1] * grid->step[axis][1];
	metric_init(metric, per_step[0], per_step[1]);
}

static bool
measure_nearby(const Crs *crs, const double xy[2], LocalFrame *frame, double per_unit[2][2])
{
	bool geographic = crs->facts.kind == CRS_GEOGRAPHIC;
	double step = NEAR_STEP / crs->facts.unit / (geographic ? EARTH_SEMI_MAJOR : 1);
	double places[5][2] = {{xy[0] - step, xy[1]},
						   {xy[0] + step, xy[1]},
						   {xy[0], xy[1] - step},
						   {xy[0], xy[1] + step},
						   {xy[0], xy[1]}};
	double area;

	if (!to_radians(crs, places, lengthof(places)) || fabs(places[4][1]) > M_PI_2 * (1 + 1e-9))
		return false;
	*frame = frame_at(crs, places[4]);
	for (size_t axis = 0; axis < 2; axis++)
	{
		double before[3];
		double after[3];

		to_local(frame, places[2 * axis], before);
		to_local(frame, places[2 * axis + 1], after);
		for (int compass = 0; compass < 2; compass++)
			per_unit[compass][axis] = (after[compass] - before[compass]) / (2 * step);
	}
	area = per_unit[0][0] * per_unit[1][1] - per_unit[0][1] * per_unit[1][0];
	return isfinite(area) && area != 0;
}

static bool
fit_within(const Crs *crs, const Georeference *grid, const double xy[2], const LocalFrame *frame,
		   double radius, Metric *metric)
{
	MetricSample samples[MOST_PLACES];
	double places[MOST_PLACES][2];
	double to_east[2];
	double to_north[2];
	int count = 0;

	metric_direction(metric, 90, to_east);
	metric_direction(metric, 0, to_north);
	for (size_t i = 0; i < MOST_PLACES; i++)
	{
		double dx = lattice[i % lengthof(lattice)] * radius * hypot(to_east[0], to_north[0]);
		double dy = lattice[i / lengthof(lattice)] * radius * hypot(to_east[1], to_north[1]);

		if (dx == 0 && dy == 0)
			continue;
		samples[count] = (MetricSample){dx, dy, 0};
		for (int k = 0; k < 2; k++)
			places[count][k] = xy[k] + dx * grid->step[0][k] + dy * grid->step[1][k];
		count++;
	}
	if (!to_radians(crs, places, count))
		return false;
	for (int i = 0; i < count; i++)
		samples[i].distance = ground_distance(frame, places[i]);
	return metric_fit(metric, samples, count) <= FIT_TOLERANCE;
}

double
crs_fit_metric(const Crs *crs, const Georeference *grid, const double xy[2], Metric *metric)
{
	double per_unit[2][2] = {{crs->facts.unit, 0}, {0, crs->facts.unit}};
	double radius = crs->facts.kind == CRS_GEOGRAPHIC ? GEOGRAPHIC_RADIUS : PROJECTED_RADIUS;
	double cell =
		fmin(hypot(grid->step[0][0], grid->step[0][1]), hypot(grid->step[1][0], grid->step[1][1]));

	/* Rounding the place hides the rounding by which tiles' origins differ. */
	double quantum =
		ldexp(1, ilogb(fmin(cell, crs->facts.kind == CRS_GEOGRAPHIC ? 1e-3 : 100)) - 8);
	double rounded[2] = {rint(xy[0] / quantum) * quantum, rint(xy[1] / quantum) * quantum};
	LocalFrame frame;

	if (crs->facts.kind == CRS_PLANE)
	{
		start_metric(metric, grid, per_unit);
		return INFINITY;
	}
	if (!measure_nearby(crs, rounded, &frame, per_unit))
		return 0;

	/* Near a pole or the edge of a projection, only a smaller box fits. */
	while (radius > LEAST_RADIUS)
	{
		start_metric(metric, grid, per_unit);
		if (fit_within(crs, grid, rounded, &frame, radius, metric))
			return radius;
		radius /= 2;
	}
	start_metric(metric, grid, per_unit);
	return NEAR_STEP;
}
