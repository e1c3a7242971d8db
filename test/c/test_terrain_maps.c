/*
 * test_terrain_maps.c
 *		Maps of the whole terrain, against one plain ray from each cell and against themselves.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "host.h"
#include "simd/dispatch.h"
#include "engine/parallel_rays/mapper.h"
#include "terrain.h"

#define NOT_REPORTED (-1e30)

/* A map of one zone.  Its cells count from the terrain's first. */
typedef struct Study
{
	int width;
	int height;
	double *tops;
	double *ground; /* the same array unless something is raised */
	TerrainMap map;
	Zone zone;
	ZoneMask wanted;
} Study;

/* The circumstances of a run, none of which may change a result. */
typedef struct Setting
{
	SimdLevel level;
	int32_t shift[2];
	size_t memory;
	bool all_wide;
	bool loose;
} Setting;

typedef struct Values
{
	FindingSink sink;
	CellBox box;
	double cells[ZONE_SIDE][ZONE_SIDE];
} Values;

static bool
is_wanted(const ZoneMask *mask, int column, int row)
{
	return mask->rows[row][column / 64] >> (column % 64) & 1;
}

static void
make_terrain(Study *study)
{
	double relief = pow(10, random_between(-1, 3));
	double base = random_chance(0.5) ? 0 : random_between(-400, 8000);
	double waves[2] = {random_between(0.01, 0.3), random_between(0.01, 0.3)};
	double voids = random_chance(0.5) ? 0 : random_between(0, 0.2);
	double roughness = random_between(0, 0.2);
	int rounding = random_int(0, 2);
	size_t count = (size_t) study->width * study->height;

	study->tops = study->ground = allocate(count, sizeof(double));
	if (random_chance(0.4))
		study->tops = allocate(count, sizeof(double));
	for (size_t i = 0; i < count; i++)
	{
		int x = (int) (i % study->width);
		int y = (int) (i / study->width);
		double z = base + relief * (sin(x * waves[0] + y * 0.02) * cos(y * waves[1]) +
									random_between(0, roughness));

		/* Some terrains need doubles in only one part. */
		z = rounding == 0 ? rint(z) : rounding == 1 || x < study->width / 2 ? (float) z : z;
		study->ground[i] = study->tops[i] = random_chance(voids) ? NAN : z;
		if (study->tops != study->ground && random_chance(0.02))
			study->tops[i] += rint(relief);
	}
}

static void
make_zone(Study *study, bool drifts)
{
	double turn = random_chance(0.5) ? 0 : random_between(0, 2 * M_PI);
	double size = pow(10, random_between(-1, 3));
	double oblong = random_chance(0.5) ? 1 : random_between(0.3, 3);
	int sides[2] = {random_int(1, ZONE_SIDE), random_chance(0.9) ? random_int(1, 24) : ZONE_SIDE};
	double share = random_chance(0.5) ? 1 : random_between(0, 0.3);
	Zone *zone = &study->zone;

	zone->box = cells_square(random_int(-sides[0] / 2, study->width - 1),
							 random_int(-sides[1] / 2, study->height - 1), sides[0]);
	zone->box.y1 = zone->box.y0 + sides[1];
	zone->x = zone->box.x0 + sides[0] / 2;
	zone->y = zone->box.y0 + sides[1] / 2;
	metric_init(&zone->metric, (double[]){size * cos(turn), -size * oblong * sin(turn)},
				(double[]){-size * sin(turn), -size * oblong * cos(turn)});
	for (int i = 0; drifts && i < 2; i++)
		zone->east_drift[1][i] = zone->metric.east[i] * 1e-4;
	zone->longitude = random_between(-M_PI, M_PI);
	zone->latitude = random_between(-1.4, 1.4);
	for (int row = 0; row < sides[1]; row++)
		for (int column = 0; column < sides[0]; column++)
			study->wanted.rows[row][column / 64] |= (uint64_t) random_chance(share)
													<< (column % 64);
	study->map.options.max_distance = random_chance(0.5) ? INFINITY : size * random_between(0, 200);
}

static Study *
make_study(MapKind kind, bool drifts)
{
	Study *study = allocate(1, sizeof(Study));
	TerrainMap *map = &study->map;

	study->width = random_int(1, random_chance(0.3) ? 700 : 150);
	study->height = random_int(1, study->width > 150 ? 60 : 330);
	*map = (TerrainMap){
		.kind = kind,
		.options = {.observer_height = random_chance(0.5) ? 0 : pow(10, random_between(-1, 2)),
					.target_height = random_chance(0.5) ? 0 : random_between(0, 20),
					.z_factor = random_chance(0.7) ? 1 : 0.3048,
					.sag = random_chance(0.3) ? 0 : random_between(-1e-7, 2e-7)},
		.directions = kind == MAP_HORIZON ? 1 : random_int(1, 6),
		.azimuth = random_chance(0.3) ? 45 * random_int(0, 7) : random_between(0, 360),
		.altitude = random_between(0, 6) * random_between(0, 6),
		.time = random_between(0, 365),
		.time_step = 0.15,
		.void_elevation = NAN,
		.reach = random_int(1, 300)};
	make_terrain(study);
	make_zone(study, drifts);
	return study;
}

static void
free_study(Study *study)
{
	if (study->tops != study->ground)
		free(study->tops);
	free(study->ground);
	free(study);
}

static void
take_values(FindingSink *self, const Finding *finding)
{
	Values *values = (Values *) self;
	const double *value = finding->values;

	for (int row = 0; row < BLOCK_SIDE; row++)
		for (uint32_t bits = finding->cells.rows[row]; bits;)
		{
			double *cell = &values->cells[finding->y + row - values->box.y0]
										 [finding->x + take_lowest_bit(&bits) - values->box.x0];

			CHECK(*cell == NOT_REPORTED, "a cell is reported twice");
			*cell = *value++;
		}
}

/* Returns how many pages it read. */
static int64_t
run_map(const Study *study, Setting setting, Values *values)
{
	TerrainMap map = study->map;
	Zone zone = study->zone;
	TestTerrain terrains[2];
	TestHost host;
	Mapper *mapper;
	int64_t pages_read;

	map.bounds = cells_shift((CellBox){0, 0, study->width, study->height}, setting.shift[0],
							 setting.shift[1]);
	zone.box = cells_shift(zone.box, setting.shift[0], setting.shift[1]);
	zone.x += setting.shift[0];
	zone.y += setting.shift[1];
	test_terrain_init(&terrains[0], study->tops, map.bounds, setting.all_wide, setting.loose);
	test_terrain_init(&terrains[1], study->ground, map.bounds, setting.all_wide, setting.loose);
	if (study->tops != study->ground)
		terrains[0].elevations.ground = &terrains[1].elevations;
	values->sink.accept = take_values;
	values->box = zone.box;
	for (int i = 0; i < ZONE_CELLS; i++)
		values->cells[i / ZONE_SIDE][i % ZONE_SIDE] = NOT_REPORTED;

	simd_choose(setting.level);
	test_host_init(&host, setting.memory);
	mapper = mapper_create(&map, &terrains[0].elevations, &host.host);
	mapper_run(mapper, &zone, &study->wanted, &values->sink);
	mapper_free(mapper);
	for (int row = 0; row < ZONE_SIDE; row++)
		check_record(values->cells[row], ZONE_SIDE);
	CHECK(host.held == 0 && host.peak <= setting.memory, "it held %zu bytes, and kept %zu",
		  host.peak, host.held);
	test_host_clear(&host);
	pages_read = terrains[0].pages_read;
	for (int i = 0; i < 2; i++)
		test_terrain_free(&terrains[i]);
	return pages_read;
}

static Setting
random_setting(SimdLevel level)
{
	return (Setting){level,
					 {random_int(-600, 600), random_int(-600, 600)},
					 mapper_least_memory() * random_int(1, 3),
					 random_chance(0.3),
					 random_chance(0.5)};
}

static double
cell_of(const Study *study, const double *cells, int x, int y)
{
	if (study->map.wrap)
		x = (x % study->map.wrap + study->map.wrap) % study->map.wrap;
	return cells_contain((CellBox){0, 0, study->width, study->height}, x, y)
			   ? cells[y * study->width + x]
			   : NAN;
}

static double
relief_of(const Study *study, int x, int y, int dx, int dy)
{
	const RayOptions *options = &study->map.options;

	return (cell_of(study, study->tops, x + dx, y + dy) - cell_of(study, study->ground, x, y)) *
			   options->z_factor -
		   options->observer_height - options->sag * metric_squared(&study->zone.metric, dx, dy);
}

/* The steepest slope along a ray, from every column and row that it crosses, in doubles. */
static double
steepest_slope(const Study *study, int x, int y, double azimuth)
{
	double steepest = -INFINITY;
	double step[2];

	metric_direction(&study->zone.metric, azimuth, step);
	for (int axis = 0; axis < 2; axis++)
		for (int line = 1; line < study->width + study->height + ZONE_SIDE; line++)
		{
			double distance = line / fabs(step[axis]);
			double across = distance * step[!axis];
			int near[2];
			double share;
			double relief;

			if (distance > study->map.options.max_distance || !(fabs(across) < 1e4))
				break;
			across = fabs(across - rint(across)) < 1e-9 ? rint(across) : across;
			near[axis] = step[axis] < 0 ? -line : line;
			near[!axis] = (int) floor(across);
			share = across - floor(across);
			relief = relief_of(study, x, y, near[0], near[1]);
			if (share > 0)
				relief +=
					share * (relief_of(study, x, y, near[0] + axis, near[1] + !axis) - relief);
			steepest = fmax(steepest, relief / distance);
		}
	return steepest;
}

/* The value that the map should have at a cell; NaN where that is too close to call. */
static double
expected_value(const Study *study, int x, int y)
{
	const TerrainMap *map = &study->map;
	double angle = atan(steepest_slope(study, x, y, map->azimuth)) / RADIANS_IN_A_DEGREE;
	double open = 1;

	if (map->kind == MAP_HORIZON)
		return angle;
	if (map->kind == MAP_SHADOW)
		return fabs(angle - map->altitude) < 1e-3 ? NAN : angle > map->altitude;
	for (int i = 0; i < map->directions; i++)
		open -= sin(atan(fmax(steepest_slope(study, x, y, i * 360.0 / map->directions), 0))) /
				map->directions;
	return open;
}

static void
compare_with_single_rays(const Study *study, const Values *values, double tolerance)
{
	for (int i = 0; i < ZONE_CELLS; i++)
	{
		int column = i % ZONE_SIDE;
		int row = i / ZONE_SIDE;
		int x = study->zone.box.x0 + column;
		int y = study->zone.box.y0 + row;
		double value = values->cells[row][column];
		double expected = NOT_REPORTED;

		if (is_wanted(&study->wanted, column, row) && !isnan(cell_of(study, study->ground, x, y)))
			expected = random_chance(0.1) ? expected_value(study, x, y) : NAN;
		if (!CHECK(isnan(expected) ? value > NOT_REPORTED : fabs(value - expected) <= tolerance,
				   "cell (%d, %d) has %.9g, not %.9g", x, y, value, expected))
			return;
	}
}

static void
test_single_rays(int seed)
{
	static const MapKind kinds[] = {MAP_HORIZON, MAP_SHADOW, MAP_HORIZON, MAP_SKY_SOLID_ANGLE};
	Study *study = make_study(kinds[seed % 4], false);
	Values *values = allocate(1, sizeof(Values));

	/* Some terrains go round the planet, with or without a gap between their ends. */
	if (seed % 5 == 0 && study->width > 2 * ZONE_SIDE)
	{
		study->map.wrap = study->width + random_int(0, 1) * 21;
		study->map.options.max_distance = 50 * sqrt(study->zone.metric.a[0][0]);
		study->zone.box = cells_shift(study->zone.box, -study->zone.box.x0, 0);
	}
	run_map(study, random_setting(seed % 3), values);
	compare_with_single_rays(study, values, study->map.kind == MAP_HORIZON ? 1e-3 : 1e-5);
	free(values);
	free_study(study);
}

/* Each setting groups cells differently and skips other work, so this also tests every bound. */
static void
test_same_bits(int seed)
{
	Study *study = make_study(seed % (MAP_SUN_HOURS + 1), random_chance(0.5));
	Values *values = allocate(2, sizeof(Values));

	run_map(study, random_setting(SIMD_PORTABLE), &values[0]);
	for (SimdLevel level = SIMD_AVX2; level <= SIMD_AVX512; level++)
	{
		for (int row = 0; row < ZONE_SIDE; row++)
			if (random_chance(0.1))
			{
				study->wanted.rows[row][0] = 0;
				for (int column = 0; column < 64; column++)
					values[0].cells[row][column] = NOT_REPORTED;
			}
		run_map(study, random_setting(level), &values[1]);
		CHECK(memcmp(values[0].cells, values[1].cells, sizeof(values->cells)) == 0,
			  "map %d differs at level %d", study->map.kind, level);
	}
	free(values);
	free_study(study);
}

/* A wall hides a long plain, in which only one far peak can matter. */
static void
test_rays_end_early(int seed)
{
	Study *study = allocate(1, sizeof(Study));
	Values *values = allocate(1, sizeof(Values));
	int64_t pages_read;

	study->width = 20 * PAGE_SIDE;
	study->height = 4;
	study->tops = study->ground = allocate((size_t) study->width * study->height, sizeof(double));
	study->tops[20] = 100;
	study->tops[15 * PAGE_SIDE + 100] = seed == 1 ? 0 : 1e5;
	study->map = (TerrainMap){.kind = MAP_HORIZON,
							  .options = {.max_distance = INFINITY, .z_factor = 1},
							  .directions = 1,
							  .azimuth = 90,
							  .void_elevation = NAN};
	study->zone.box = cells_square(0, 0, 4);
	study->wanted.rows[0][0] = 0xF;
	metric_init(&study->zone.metric, (double[]){10, 0}, (double[]){0, -10});

	pages_read = run_map(study, (Setting){.level = SIMD_AVX512, .memory = AMPLE_MEMORY}, values);
	CHECK(pages_read <= (seed == 1 ? 1 : 3), "it read %lld pages", (long long) pages_read);
	CHECK(fabs(values->cells[0][0] - expected_value(study, 0, 0)) < 1e-4, "the horizon is at %g",
		  values->cells[0][0]);
	free(values);
	free_study(study);
}

static const Test tests[] = {
	{"maps_single_rays", test_single_rays, 160},
	{"maps_same_bits", test_same_bits, 140},
	{"maps_rays_end_early", test_rays_end_early, 2},
	{NULL, NULL, 0},
};

ADD_TESTS(tests)
