/*
 * voids.c
 *		Looking along a line for blocks that are wholly void.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"

#include "server/messages.h"
#include "scene/voids.h"

/* A void is wide from either of these on. */
#define WIDE_METRES 1000
#define WIDE_CELLS 100

#define STRIDE (BLOCK_SIDE / 2.0)

/* For so many strides a geodesic is taken to be straight. */
#define CHORD_STRIDES 16

bool
voids_lie_under(Terrain *terrain, const View *view, double dx, double dy)
{
	Elevations *ground = terrain_elevations(terrain)->ground;
	double cells = Max(fabs(dx), fabs(dy));
	double wide = Min(WIDE_CELLS, WIDE_METRES * cells / metric_distance(&view->metric, dx, dy));
	CellBox page = {0};
	bool may_be_void = false;
	float peaks[PAGE_BLOCKS];
	double chord[2][2] = {{0, 0}, {0, 0}};
	double run = 0;

	if (!isnan(terrain->void_elevation) || cells < wide)
		return false;
	for (int32 step = 1; step * STRIDE < cells; step++)
	{
		double along = (double) ((step - 1) % CHORD_STRIDES + 1) / CHORD_STRIDES;
		int32 x;
		int32 y;

		if (step % CHORD_STRIDES == 1)
		{
			memcpy(chord[0], chord[1], sizeof(chord[0]));
			view_line_place(view, dx, dy, (step - 1 + CHORD_STRIDES) * STRIDE / cells, chord[1]);
		}
		x = view->x + (int32) rint(chord[0][0] + (chord[1][0] - chord[0][0]) * along);
		y = view->y + (int32) rint(chord[0][1] + (chord[1][1] - chord[0][1]) * along);
		if (!cells_contain(page, x, y))
		{
			CHECK_FOR_INTERRUPTS();
			page = cells_square(page_start(x), page_start(y), PAGE_SIDE);
			may_be_void = terrain_may_have_void_block(terrain, x, y);
			if (may_be_void)
				ground->peaks(ground, x, y, peaks);
		}
		run = may_be_void && peaks[block_in_page(x, y)] == -INFINITY ? run + STRIDE : 0;
		if (run >= wide)
			return true;
	}
	return false;
}

char *
voids_cure(const Terrain *terrain)
{
	TerrainDescription cured = terrain->description;
	bool is_value = cured.ground == NULL;

	cured.ground = is_value ? "that_table" : cured.ground;
	cured.sea_level = 0;
	return psprintf(
		"If it is sea there, %sgive dem as %s. For another level, or with land below the sea, set void_elevation there instead.",
		is_value ? "put the raster in a table and " : "", description_as_call(&cured));
}

void
voids_advise(const Terrain *terrain)
{
	report_once(
		terrain->source.relation.quoted_name, NOTICE,
		errmsg(
			"sight lines pass freely over a wide void in the DEM; sea_level or void_elevation would make it block"),
		errdetail(
			"NODATA, gaps between tiles and all beyond the DEM's edge are voids, so too much may be visible."),
		errhint("%s", voids_cure(terrain)));
}

void
voids_advise_of_target(const Terrain *terrain, const Sites *targets, int64 id)
{
	report_once(
		terrain->source.relation.quoted_name, NOTICE,
		errmsg(
			"%s is on NODATA or off the DEM, so whether it is visible is unknown; sea_level or void_elevation would give it ground",
			sites_name(targets, id)),
		errhint("%s", voids_cure(terrain)));
}
