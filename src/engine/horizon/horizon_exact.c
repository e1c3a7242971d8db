/*
 * horizon_exact.c
 *		Projecting edges, merging them, and trying targets against them.
 */
#include "engine/horizon/horizon_exact.h"

/* An edge has two ends, and a vector projects both in the time of one. */
typedef double DoublePair __attribute__((vector_size(2 * sizeof(double))));

static inline DoublePair
clamp_pair(DoublePair scaled)
{
	return (DoublePair){metric_clamp(scaled[0]), metric_clamp(scaled[1])};
}

/* The exact heights of two grid points.  It must round just as the kernel project() does. */
static DoublePair
project_pair(const Horizon *horizon, DoublePair stored, DoublePair layers, DoublePair offsets)
{
	const View *view = horizon->view;
	const Octant *octant = horizon->octant;
	DoublePair within = {LESSER(GREATER(offsets[0], 0), layers[0]),
						 LESSER(GREATER(offsets[1], 0), layers[1])};
	DoublePair dx = layers * (double) octant->x_sign;
	DoublePair dy = within * (double) octant->y_sign;
	DoublePair u;
	DoublePair v;
	struct
	{
		DoublePair a[METRIC_TERMS];
		DoublePair linear;
		DoublePair constant;
	} row;

	if (octant->steep)
	{
		dx = within * (double) octant->x_sign;
		dy = layers * (double) octant->y_sign;
	}
	u = clamp_pair(dx * view->metric.u_scale);
	v = clamp_pair(dy * view->metric.v_scale);
	METRIC_FILL_ROW(row, &view->metric, dy, v);
	return VIEW_RELIEF(view, stored, METRIC_SQUARED_IN_ROW(&row, dx, u)) * (1 / layers);
}

double
horizon_project(const Horizon *horizon, double stored, int32_t layer, int32_t offset)
{
	return project_pair(horizon, (DoublePair){stored, stored}, (DoublePair){layer, layer},
						(DoublePair){offset, offset})[0];
}

/* Where an edge's two ends lie. */
typedef struct EdgeEnds
{
	DoublePair layers;
	DoublePair offsets;
	Span span; /* the t at which it starts, and that before which it ends */
} EdgeEnds;

static inline EdgeEnds
ends_of(const GridEdge *edge)
{
	int32_t offset = (int32_t) (edge->offset_and_kind / 2);
	int32_t radial = (int32_t) (edge->offset_and_kind % 2);
	DoublePair layers = {edge->layer, edge->layer - radial};
	DoublePair offsets = {offset, offset + 1 - radial};
	DoublePair t = offsets / layers;

	return (EdgeEnds){layers, offsets, {t[0], isnan(edge->stored[1]) ? just_after(t[0]) : t[1]}};
}

static inline HorizonLine
edge_line(const Horizon *horizon, const GridEdge *edge, const EdgeEnds *ends)
{
	DoublePair h = project_pair(horizon, (DoublePair){edge->stored[0], edge->stored[1]},
								ends->layers, ends->offsets);

	return (HorizonLine){
		ends->span.least, h[0],
		isnan(edge->stored[1]) ? 0 : (h[1] - h[0]) / (ends->span.most - ends->span.least)};
}

void
horizon_merge_backlog(Horizon *horizon)
{
	Backlog *backlog = &horizon->backlog;

	/* The newest edges are mostly the highest.  Merged first, they spare the others most work. */
	while (backlog->count > 0)
	{
		int32_t index = --backlog->count;
		EdgeEnds ends = ends_of(&backlog->edges[index]);
		HorizonLine line = edge_line(horizon, &backlog->edges[index], &ends);

		backlog->newest[slot_of_sliver(backlog->links[index].first_sliver)] = NO_EDGE;
		envelope_raise(&horizon->envelope, &line, ends.span.most);
	}
}

/* The height of an edge in the direction t; -infinity if it does not cover t. */
static double
edge_at(const Horizon *horizon, const GridEdge *edge, double t)
{
	EdgeEnds ends = ends_of(edge);
	HorizonLine line;

	if (t < ends.span.least || t >= ends.span.most)
		return -INFINITY;
	line = edge_line(horizon, edge, &ends);
	return line_at(&line, t);
}

double
horizon_at(const Horizon *horizon, const HorizonProbe *probe)
{
	double t = probe->t;
	int32_t sliver = probe->sliver;
	const Backlog *backlog = &horizon->backlog;
	int32_t slot = slot_of_sliver(sliver);
	int32_t one = backlog->newest[slot];
	int32_t other = backlog->newest[slot - 1];
	double highest = -INFINITY;

	/*
	 * An edge over this sliver starts in its slot or the one before.  The lists of those two slots
	 * are walked as one, newest first, until an edge is found that buries all older ones.
	 */
	for (int32_t i = GREATER(one, other); i != NO_EDGE; i = GREATER(one, other))
	{
		const EdgeLink *link = &backlog->links[i];
		uint32_t place = (uint32_t) (UINT64_C(1) << (sliver + SLOT_SLIVERS - link->first_sliver) >>
									 SLOT_SLIVERS);

		other = LESSER(one, other);
		one = link->older;
		if (!(link->slivers & place))
			continue;
		if (!(link->top < probe->estimate))
		{
			double h = edge_at(horizon, &backlog->edges[i], t);

			if (h >= probe->height)
				return h;
			highest = GREATER(h, highest);
		}

		/* Points on the axis go straight to the envelope, so there it may hold a newer one. */
		if (link->buries & place && t > 0)
			return highest;
	}
	return GREATER(envelope_at(&horizon->envelope, t), highest);
}

/* Whether an edge of a patch hides a target, as far as floats can tell. */
typedef enum EdgeGuess
{
	GUESS_HIDES,
	GUESS_CLEARS,
	GUESS_OPEN
} EdgeGuess;

static inline EdgeGuess
guess_at_edge(const RoundedEdges *edges, size_t edge, const CloseTarget *target)
{
	float along =
		(float) (target->place - edges->first_sliver[edge]) - edges->start[edge] + SLIVER_SLACK;
	float slope = edges->slope[edge];
	float doubt = fabsf(slope) * SLIVER_SLACK;
	float high = edges->over[edge] - GREATER(slope, 0) * SLIVER_WIDTH + slope * along + doubt;
	float low = edges->foot[edge] + slope * along - doubt;
	float outside = GREATER(-along, along - edges->length[edge]);

	if ((outside > SLIVER_SLACK) | (high < target->estimates[0]))
		return GUESS_CLEARS;
	return (outside < -SLIVER_SLACK) & (low > target->estimates[1]) ? GUESS_HIDES : GUESS_OPEN;
}

double
horizon_project_target(const Horizon *horizon, double stored, int32_t layer, int32_t offset)
{
	return horizon_project(horizon, stored, layer, offset) + horizon->target_lift * (1.0 / layer);
}

static HorizonProbe
probe_for(const Horizon *horizon, const CloseTarget *target)
{
	return (HorizonProbe){
		(double) target->offset / target->layer, (int32_t) target->place,
		horizon_project_target(horizon, target->stored, target->layer, target->offset),
		target->estimates[0]};
}

bool
horizon_hides(const Horizon *horizon, const Patch *patch, const CloseTarget *target)
{
	const RoundedEdges *edges = &patch->edges;
	int32_t sliver = (int32_t) target->place;
	HorizonProbe probe;

	/* First try the patch's own edges that are not yet on the backlog, the newest first. */
	ASSERT(target->layer >= patch->layer && target->layer < patch->layer + BLOCK_SIDE);
	for (size_t i = edges->row_starts[target->layer - patch->layer]; i-- > edges->kept;)
	{
		uint32_t place = sliver - edges->first_sliver[i];
		EdgeGuess guess;

		if (place >= SLOT_SLIVERS || !(edges->highs[i][place] >= target->estimates[0]))
			continue;
		guess = guess_at_edge(edges, i, target);
		if (guess == GUESS_OPEN)
		{
			GridEdge edge = patch_edge(patch, i);

			probe = probe_for(horizon, target);
			guess = edge_at(horizon, &edge, probe.t) >= probe.height ? GUESS_HIDES : GUESS_CLEARS;
		}
		if (guess == GUESS_HIDES || (edges->buries[i] >> place & 1 && target->offset > 0))
			return guess == GUESS_HIDES;
	}
	probe = probe_for(horizon, target);
	return horizon_at(horizon, &probe) >= probe.height;
}
