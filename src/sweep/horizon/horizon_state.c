/*
 * horizon_state.c
 *		Between a horizon's bounds, its backlog and its envelope.
 */
#include <float.h>

#include "sweep/horizon/horizon_state.h"

#define LEAST_BACKLOG (3 * PATCH_EDGES / 2)

/* A longer backlog is thinned less often, but takes longer to look through. */
#define BACKLOG_FOR_A_SLOT 8

#define BACKLOG_ENTRY_SIZE (sizeof(Edge) + sizeof(EdgeLink))
#define SLOT_BOUNDS_SIZE ((2 * SLOT_SLIVERS + 2) * sizeof(float) + sizeof(int32_t))

/* Whole slots, and at least BOUNDS_PADDING slivers. */
#define SLIVER_PADDING ((size_t) 2 * SLOT_SLIVERS)

void
horizon_init(Horizon *horizon, const Sweep *sweep, const Octant *octant, size_t allowance)
{
	*horizon = (Horizon){.view = sweep->view, .octant = octant, .allowance = allowance};
	envelope_init(&horizon->envelope, sweep->host, allowance);
}

static void
free_bounds(Horizon *horizon)
{
	SweepHost *host = horizon->envelope.host;

	if (horizon->memory)
		host->free(host, horizon->memory);
	horizon->memory = NULL;
	horizon->envelope.allowance = horizon->allowance;
}

void
horizon_free(Horizon *horizon)
{
	free_bounds(horizon);
	envelope_free(&horizon->envelope);
}

/* Two cost no more than one. */
typedef double Pair __attribute__((vector_size(2 * sizeof(double))));

static inline Pair
clamp_pair(Pair scaled)
{
	return (Pair){metric_clamp(scaled[0]), metric_clamp(scaled[1])};
}

static Pair
project_pair(const Horizon *horizon, Pair stored, Pair layers, Pair offsets)
{
	const View *view = horizon->view;
	const Octant *octant = horizon->octant;
	Pair within = {LESSER(GREATER(offsets[0], 0), layers[0]),
				   LESSER(GREATER(offsets[1], 0), layers[1])};
	Pair dx = layers * (double) octant->x_sign;
	Pair dy = within * (double) octant->y_sign;
	Pair u;
	Pair v;
	struct
	{
		Pair a[METRIC_TERMS];
		Pair linear;
		Pair constant;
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
	return project_pair(horizon, (Pair){stored, stored}, (Pair){layer, layer},
						(Pair){offset, offset})[0];
}

/* An edge's ends. */
typedef struct Ends
{
	Pair layers;
	Pair offsets;
	Span span; /* the t at which it starts, and that before which it ends */
} Ends;

static inline Ends
ends_of(const Edge *edge)
{
	int32_t offset = (int32_t) (edge->offset_and_kind / 2);
	int32_t radial = (int32_t) (edge->offset_and_kind % 2);
	Pair layers = {edge->layer, edge->layer - radial};
	Pair offsets = {offset, offset + 1 - radial};
	Pair t = offsets / layers;

	return (Ends){layers, offsets, {t[0], isnan(edge->stored[1]) ? just_after(t[0]) : t[1]}};
}

static inline Line
edge_line(const Horizon *horizon, const Edge *edge, const Ends *ends)
{
	Pair h = project_pair(horizon, (Pair){edge->stored[0], edge->stored[1]}, ends->layers,
						  ends->offsets);

	return (Line){ends->span.least, h[0],
				  isnan(edge->stored[1]) ? 0
										 : (h[1] - h[0]) / (ends->span.most - ends->span.least)};
}

void
horizon_settle(Horizon *horizon)
{
	Backlog *backlog = &horizon->backlog;

	/* The newest are the highest, and spare the others most of the work. */
	while (backlog->count > 0)
	{
		int32_t index = --backlog->count;
		Ends ends = ends_of(&backlog->edges[index]);
		Line line = edge_line(horizon, &backlog->edges[index], &ends);

		backlog->newest[slot_of_sliver(backlog->links[index].first_sliver)] = NO_EDGE;
		envelope_raise(&horizon->envelope, &line, ends.span.most);
	}
}

void
horizon_make_room(Horizon *horizon)
{
	Backlog *backlog = &horizon->backlog;
	int32_t most = backlog->capacity - PATCH_EDGES;

	if (backlog->count <= most)
		return;
	kernels->thin_backlog(&horizon->bounds, backlog);
	if (backlog->count > most / 4 * 3)
		horizon_settle(horizon);
}

void
horizon_raise_axis(Horizon *horizon, double h)
{
	HorizonBounds *bounds = &horizon->bounds;
	float top = (float) (h + BOUND_MARGIN(fabs(h)));

	if (horizon->envelope.start > 0 || !(top >= bounds->lower[0]))
		return;
	envelope_raise(&horizon->envelope, &(Line){0, h, 0}, just_after(0));
	bounds->upper[0] = GREATER(bounds->upper[0], top);
	bounds->ceilings[0] = GREATER(bounds->ceilings[0], top);
}

static double
edge_at(const Horizon *horizon, const Edge *edge, double t)
{
	Ends ends = ends_of(edge);
	Line line;

	if (t < ends.span.least || t >= ends.span.most)
		return -INFINITY;
	line = edge_line(horizon, edge, &ends);
	return line_at(&line, t);
}

double
horizon_at(const Horizon *horizon, const Probe *probe)
{
	double t = probe->t;
	int32_t sliver = probe->sliver;
	const Backlog *backlog = &horizon->backlog;
	int32_t slot = slot_of_sliver(sliver);
	int32_t one = backlog->newest[slot];
	int32_t other = backlog->newest[slot - 1];
	double highest = -INFINITY;

	/* The lists of two slots, merged so that the newest come first. */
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

		/* Points on the axis go straight to the envelope, so they may be newer. */
		if (link->buries & place && t > 0)
			return highest;
	}
	return GREATER(envelope_at(&horizon->envelope, t), highest);
}

bool
horizon_hides(const Horizon *horizon, const Patch *patch, int index, const Probe *probe)
{
	const RoundedEdges *edges = &patch->edges;

	for (size_t i = edges->row_starts[index]; i-- > edges->kept;)
	{
		uint32_t place = probe->sliver - edges->first_sliver[i];
		Edge edge;

		if (place >= SLOT_SLIVERS || !(edges->highs[i][place] >= probe->estimate))
			continue;
		edge = patch_edge(patch, i);
		if (edge_at(horizon, &edge, probe->t) >= probe->height)
			return true;
		if (edges->buries[i] >> place & 1 && probe->t > 0)
			return false;
	}
	return horizon_at(horizon, probe) >= probe->height;
}

static float *
lay_floats(char **memory, size_t padding, size_t count, float value)
{
	float *floats = (float *) *memory;

	for (size_t i = 0; i < count + 2 * padding; i++)
		floats[i] = value;
	*memory += (count + 2 * padding) * sizeof(float);
	return floats + padding;
}

/* Outside the envelope's range the bounds stay as they are laid here, and hide everything. */
static bool
lay_bounds(Horizon *horizon)
{
	Envelope *envelope = &horizon->envelope;
	HorizonBounds *bounds = &horizon->bounds;
	Backlog *backlog = &horizon->backlog;
	size_t slots = envelope->slot_count;
	size_t edges = LEAST_BACKLOG + LESSER(slots * BACKLOG_FOR_A_SLOT,
										  envelope->host->memory / 8 / BACKLOG_ENTRY_SIZE);
	size_t size = edges * BACKLOG_ENTRY_SIZE + slots * SLOT_BOUNDS_SIZE + sizeof(int32_t) +
				  4 * (SLIVER_PADDING + BOUNDS_PADDING) * sizeof(float) + 64;
	char *memory;

	if (envelope->held + size > envelope->allowance)
		return false;
	envelope->allowance -= size;
	memory = horizon->memory = envelope->host->alloc(envelope->host, size);
	*backlog = (Backlog){.edges = horizon->memory, .capacity = (int32_t) edges};
	backlog->links = (EdgeLink *) (backlog->edges + edges);
	memory += edges * BACKLOG_ENTRY_SIZE;
	memory += -(uintptr_t) memory % 64; /* a slot's slivers are then one cache line */
	*bounds = (HorizonBounds){
		envelope->resolution, envelope->first_slot, envelope->slot_count, NULL, NULL, NULL, NULL};
	bounds->lower = lay_floats(&memory, SLIVER_PADDING, slots * SLOT_SLIVERS, INFINITY);
	bounds->upper = lay_floats(&memory, SLIVER_PADDING, slots * SLOT_SLIVERS, -INFINITY);
	bounds->floors = lay_floats(&memory, BOUNDS_PADDING, slots, INFINITY);
	bounds->ceilings = lay_floats(&memory, BOUNDS_PADDING, slots, -INFINITY);
	backlog->newest = (int32_t *) memory + 1;
	for (int32_t slot = -1; slot < bounds->slot_count; slot++)
		backlog->newest[slot] = NO_EDGE;
	return true;
}

void
horizon_reshape(Horizon *horizon, double start, double end, double resolution)
{
	Envelope *envelope = &horizon->envelope;

	if (horizon->memory)
	{
		kernels->thin_backlog(&horizon->bounds, &horizon->backlog);
		horizon_settle(horizon);
	}
	free_bounds(horizon);
	if (!envelope->overflowed)
		envelope_reshape(envelope, start, end, resolution);
	if (envelope->overflowed || !lay_bounds(horizon))
	{
		envelope->overflowed = true;
		return;
	}
	for (int32_t index = 0; index < envelope->slot_count; index++)
	{
		const Slot *slot = &envelope->slots[index];

		for (uint32_t i = 0; i < slot->count; i++)
		{
			const Piece *piece = &slot->pieces[i];

			kernels->enclose_line(&horizon->bounds, index,
								  (Span){piece->start, envelope_piece_end(envelope, index, i)},
								  piece->line.t, piece->line.h, piece->line.slope);
		}
		kernels->sum_up_slots(&horizon->bounds, index, 1);
	}
}

double
horizon_forecast(const Horizon *horizon, double width, double resolution)
{
	return envelope_forecast(&horizon->envelope, width, resolution) +
		   width * resolution * SLOT_BOUNDS_SIZE;
}
