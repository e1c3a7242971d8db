/*
 * setup.c
 *		The steps of setting a scene up, in their order.
 */
#include "postgres.h"

#include "scene/observers.h"
#include "scene/range.h"
#include "scene/setup.h"
#include "scene/targets.h"

/* Of a line or polygon, about so many vertices are tried in looking for the call's grid. */
#define MOST_ANCHORS 64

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
	SiteAnchors anchors = {.anchors = {next_anchor},
						   .reader = sites_open(&scene->request.observers)};

	terrain_choose_grid(scene->terrain, &anchors.anchors);
	sites_close(anchors.reader);
}

/* What each process needs to count a line or polygon once. */
static size_t
bookkeeping_for_shapes(const Scene *scene)
{
	const Request *request = &scene->request;

	if (request->observers.shapes + request->targets.shapes == 0)
		return 0;
	if (request->study != STUDY_VIEWSHEDS)
		return request->targets.positions / 4 + 1;

	/* The leader also holds what the workers have seen. */
	return 2 * staging_memory_for_shapes() +
		   scene->terrain->catalog->page_count * PAGE_CACHE_ENTRY_SIZE;
}

Scene *
staging_open(const Request *request)
{
	Scene *scene = scene_open(request);
	bool has_targets = request->targets.count > 0;
	size_t algorithm_memory;

	choose_grid(scene);
	observers_place(scene);
	if (has_targets)
		targets_place(scene);
	range_survey(scene);
	algorithm_memory = observers_settle(scene);
	if (has_targets)
		targets_index(scene);
	if (request->study != STUDY_VIEWSHEDS && !scene->targets.by_position)
		algorithm_memory = 0;
	scene_load(scene, bookkeeping_for_shapes(scene), algorithm_memory,
			   scene->viewpoints.count > 1 || has_targets);
	observers_raise(scene);
	scene_check_window(scene, scene->window);
	return scene;
}
