/*
 * sun_maps.c
 *		Shadows at one time, and hours of sun through a day.
 *
 * The sun stands higher from the cells that lie towards it, so its altitude is a Ramp across a
 * zone.  Sunrise and sunset are found for each cell from that, in short "moments".  Only the
 * terrain's shadows, which take a ray each, are sampled once for each step of time.
 */
#include <math.h>

#include "engine/parallel_rays/sun.h"
#include "engine/parallel_rays/sun_maps.h"

/* In metres. */
#define EARTH_MEAN_RADIUS 6371000.0

/*
 * A sun that only grazes the terrain is blocked, as a sight line is.  Its slope is multiplied by
 * this, so that the rounding of floats does not decide.
 */
#define GRAZING (1 - 1e-6)

/* A moment lasts at most this many days.  For so long the sun's altitude changes linearly. */
#define LONGEST_MOMENT (5.0 / 1440)

typedef struct SunOverZone
{
	double azimuth; /* in degrees */
	Ramp altitude;	/* in radians */
} SunOverZone;

/* The 24 hours around a solar noon, and the sun's place at both ends of them. */
typedef struct SolarDay
{
	double start;
	SunPlace ends[2];
} SolarDay;

static SunOverZone
sun_over(const Zone *zone, SunPlace place, double time)
{
	SunPosition position = sun_position(place, time, zone->longitude, zone->latitude);
	SunOverZone sun = {position.azimuth / RADIANS_IN_A_DEGREE, {position.altitude, {0, 0}}};

	for (int axis = 0; axis < 2; axis++)
		sun.altitude.per_step[axis] = (sin(position.azimuth) * zone->metric.east[axis] +
									   cos(position.azimuth) * zone->metric.north[axis]) /
									  EARTH_MEAN_RADIUS;
	return sun;
}

/*
 * Starts each cell's horizon at the sun's slope, and follows the rays.  That leaves an infinite
 * horizon in the cells that the terrain shades.
 */
static void
cast_shadows(Mapper *mapper, const SunOverZone *sun)
{
	ZoneWalker *walker = mapper->walker;
	ParallelRay ray = mapper_ray(mapper, sun->azimuth);
	CellRamp scale = ramp_for_cells(&ray.scale, walker->zone);
	CellRamp higher = ramp_for_cells(
		&(Ramp){0, {sun->altitude.per_step[0], sun->altitude.per_step[1]}}, walker->zone);
	float sine = (float) (sin(sun->altitude.middle) * GRAZING);
	float cosine = (float) cos(sun->altitude.middle);

	FOR_EACH_CELL (walker, column, row, cell)
	{
		float angle = RAMP_AT(higher, (float) column, row);
		float rise = GREATER(sine + cosine * angle, 0.0F);
		float run = GREATER(cosine - sine * angle, 1e-20F);

		walker->observers.horizon[cell] = rise / run * RAMP_AT(scale, (float) column, row);
	}
	walker_follow(walker, &ray, GOAL_SHADOW);
}

static double
highest_in_zone(const SunOverZone *sun, const Zone *zone)
{
	return sun->altitude.middle + ramp_spread(&sun->altitude, zone);
}

void
map_shadow(Mapper *mapper)
{
	const TerrainMap *map = mapper->map;
	ZoneWalker *walker = mapper->walker;
	SunOverZone sun =
		map->kind == MAP_SHADOW_AT_TIME
			? sun_over(walker->zone, sun_place(map->time), map->time)
			: (SunOverZone){map->azimuth, {map->altitude * RADIANS_IN_A_DEGREE, {0, 0}}};
	CellRamp altitude = ramp_for_cells(&sun.altitude, walker->zone);
	bool night = highest_in_zone(&sun, walker->zone) <= 0;

	if (!night)
		cast_shadows(mapper, &sun);
	FOR_EACH_CELL (walker, column, row, cell)
		mapper->values[cell] = night | (RAMP_AT(altitude, (float) column, row) <= 0) |
							   (walker->observers.horizon[cell] == INFINITY);
}

/* The sun at a time in days since the day's start, with its place interpolated. */
static SunOverZone
sun_during(const Zone *zone, const SolarDay *day, double time)
{
	const SunPlace *ends = day->ends;
	SunPlace place = {ends[0].declination + (ends[1].declination - ends[0].declination) * time,
					  ends[0].lead + (ends[1].lead - ends[0].lead) * time};

	return sun_over(zone, place, day->start + time);
}

/*
 * The share of a moment in which the sun is up, if its altitude goes linearly between two values.
 */
static inline float
share_in_daylight(float before, float after)
{
	return (GREATER(before, 0.0F) + GREATER(after, 0.0F)) /
		   GREATER(fabsf(before) + fabsf(after), 1e-30F);
}

/* For how many days the sun is up within one step of time, whatever the terrain. */
typedef struct Daylight
{
	/* The time for which it is up in all cells of the zone. */
	double everywhere;
	bool varies; /* if so, mapper->scratch[0] holds what each cell has beyond that */

	/*
	 * For the cell that has most daylight: its length, and that length times the time of its
	 * middle.
	 */
	double longest;
	double moment;
} Daylight;

/* Adds each cell's daylight for a moment in which the sun rises or sets somewhere in the zone. */
static void
add_twilight(Mapper *mapper, const SunOverZone ends[2], double length, Daylight *daylight)
{
	const ZoneWalker *walker = mapper->walker;
	CellRamp before = ramp_for_cells(&ends[0].altitude, walker->zone);
	CellRamp after = ramp_for_cells(&ends[1].altitude, walker->zone);
	bool adds = daylight->varies;

	FOR_EACH_CELL (walker, column, row, cell)
		mapper->scratch[0][cell] =
			(adds ? mapper->scratch[0][cell] : 0) +
			(float) length * share_in_daylight(RAMP_AT(before, (float) column, row),
											   RAMP_AT(after, (float) column, row));
	daylight->varies = true;
}

static Daylight
find_daylight(Mapper *mapper, const SolarDay *day, double from, double to)
{
	const Zone *zone = mapper->walker->zone;
	int moments = (int) ceil((to - from) / LONGEST_MOMENT * (1 - 1e-9));
	double length = (to - from) / moments;
	SunOverZone ends[2] = {[1] = sun_during(zone, day, from)};
	Daylight daylight = {0};

	for (int i = 0; i < moments; i++)
	{
		double highest[2];
		double lit;

		ends[0] = ends[1];
		ends[1] = sun_during(zone, day, from + (i + 1) * length);
		for (int end = 0; end < 2; end++)
			highest[end] = highest_in_zone(&ends[end], zone);
		lit = length * share_in_daylight((float) highest[0], (float) highest[1]);
		daylight.longest += lit;
		daylight.moment +=
			lit * (from + i * length + (highest[0] > 0 ? lit / 2 : length - lit / 2));

		if (ends[0].altitude.middle > ramp_spread(&ends[0].altitude, zone) &&
			ends[1].altitude.middle > ramp_spread(&ends[1].altitude, zone))
			daylight.everywhere += length;
		else if (lit > 0)
			add_twilight(mapper, ends, length, &daylight);
	}
	return daylight;
}

/* Adds a step's daylight to the cells that are not in shadow at the middle of that daylight. */
static void
add_step(Mapper *mapper, const SolarDay *day, double from, double to)
{
	ZoneWalker *walker = mapper->walker;
	Daylight daylight = find_daylight(mapper, day, from, to);
	float everywhere = (float) daylight.everywhere;
	SunOverZone sun;

	if (daylight.longest == 0)
		return;
	sun = sun_during(walker->zone, day, daylight.moment / daylight.longest);
	cast_shadows(mapper, &sun);
	FOR_EACH_CELL (walker, column, row, cell)
	{
		float own = mapper->scratch[0][cell];
		float days = everywhere + (daylight.varies ? own : 0);

		mapper->values[cell] += walker->observers.horizon[cell] < INFINITY ? days : 0;
	}
}

void
map_sun_hours(Mapper *mapper)
{
	const TerrainMap *map = mapper->map;
	ZoneWalker *walker = mapper->walker;
	double start = sun_noon(map->time, walker->zone->longitude) - 0.5;
	SolarDay day = {start, {sun_place(start), sun_place(start + 1)}};
	int32_t steps = (int32_t) ceil((1 - 1e-9) / map->time_step);

	FOR_EACH_CELL (walker, column, row, cell)
		mapper->values[cell] = 0;
	for (int32_t i = 0; i < steps; i++)
	{
		walker->done = (double) i / steps;
		walker->host->poll(walker->host, walker->done);
		add_step(mapper, &day, i * map->time_step, fmin((i + 1) * map->time_step, 1));
	}
	FOR_EACH_CELL (walker, column, row, cell)
		mapper->values[cell] = LESSER(mapper->values[cell] * 24, 24.0);
}
