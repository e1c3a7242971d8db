/*
 * setup.c
 *		The steps of setting a scene up, in their order.
 */
#include "postgres.h"

#include "geometry/wgs84.h"
#include "scene/map_range.h"
#include "scene/observers.h"
#include "scene/range.h"
#include "scene/setup.h"
#include "scene/targets.h"

/* The call's grid is sought under about so many vertices of a line or polygon. */
#define MOST_ANCHORS 64

/* Hands the observers' vertices to the terrain, which takes its grid from the tile under one. */
typedef struct SiteAnchors
{
	Anchors anchors;
	SiteReader *reader;
	Site site;
	WkbWalk walk;
	WkbPath path;
	uint32 vertex;
	uint32 stride;
} SiteAnchors;

static bool
next_anchor(Anchors *self, int32 *srid, double xy[2])
{
	SiteAnchors *anchors = (SiteAnchors *) self;

	while (anchors->vertex >= anchors->path.count)
	{
		anchors->vertex -= anchors->path.count;
		if (wkb_next_path(&anchors->walk, &anchors->path))
			continue;
		anchors->path.count = anchors->vertex = 0;
		if (!sites_next(anchors->reader, &anchors->site))
			return false;
		anchors->walk = wkb_walk(anchors->site.wkb, anchors->site.wkb_size);
		anchors->stride = anchors->site.wkb_size / (2 * sizeof(double)) / MOST_ANCHORS + 1;
	}
	*srid = anchors->site.srid;
	memcpy(xy, wkb_vertex(&anchors->path, anchors->vertex).xy, 2 * sizeof(double));
	anchors->vertex += anchors->stride;
	return true;
}

static void
choose_grid(Scene *scene)
{
	const SceneRequest *request = &scene->request;
	SiteAnchors anchors = {.anchors = {next_anchor}};

	if (request->observers.count == 0)
	{
		terrain_choose_grid_in(scene->terrain, request->area ? request->area->geometry : 0);
		return;
	}
	anchors.reader = sites_open(&request->observers);
	terrain_choose_grid(scene->terrain, &anchors.anchors);
	sites_close(anchors.reader);
}

/* The bytes that each process needs in order to count a line or polygon once. */
static size_t
bookkeeping_for_shapes(const Scene *scene)
{
	const SceneRequest *request = &scene->request;

	if (request->observers.shapes + request->targets.shapes == 0)
		return 0;

	/* Pairs keep two bits for each target. */
	if (!request->needs.answers_for_cells)
		return request->targets.positions / 4 + 1;

	/* Besides what it has seen itself, the leader holds what the workers have. */
	return 2 * budget_for_shapes() + scene->terrain->catalog->page_count * PAGE_CACHE_ENTRY_SIZE;
}

static void
set_up_observers(Scene *scene)
{
	bool has_targets = scene->request.targets.count > 0;
	size_t algorithm_memory;

	observers_place(scene);
	if (has_targets)
		targets_place(scene);
	range_survey(scene);
	scene->phase = SCENE_SURVEYED;

	algorithm_memory = observers_settle(scene);
	if (has_targets)
		targets_index(scene);

	/* Targets that are not indexed are never swept for. */
	if (!scene->request.needs.answers_for_cells && !scene->targets.by_position)
		algorithm_memory = 0;
	scene_load(scene, bookkeeping_for_shapes(scene), algorithm_memory,
			   scene->viewpoints.count > 1 || has_targets);
	if (!scene->request.needs.has_no_eyes)
		observers_raise(scene);
	scene_check_window(scene, scene->window);
}

Scene *
scene_set_up(const SceneRequest *request)
{
	Scene *scene = scene_create(request);

	choose_grid(scene);
	if (request->needs.has_sun)
		wgs84_require_earth(&scene->terrain->crs, "the DEM",
							"Give the DEM its SRID with UpdateRasterSRID or ST_SetSRID, or call "
							"ST_Shadow with sun_azimuth and sun_altitude.");
	if (request->observers.count > 0)
		set_up_observers(scene);
	else
	{
		map_range_survey(scene);
		scene->phase = SCENE_SURVEYED;
	}
	return scene;
}
