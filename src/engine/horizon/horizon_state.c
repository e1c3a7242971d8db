/*
 * horizon_state.c
 *		Allocating a horizon's bounds and backlog, and keeping them in step with its envelope.
 */
#include <float.h>

#include "engine/horizon/horizon_exact.h"
#include "engine/horizon/horizon_state.h"

#define LEAST_BACKLOG (3 * PATCH_EDGES / 2)

/*
 * The backlog has room for this many more edges for each slot.  A longer one is thinned less often,
 * but takes longer to search.
 */
#define BACKLOG_FOR_A_SLOT 8

#define BACKLOG_ENTRY_SIZE (sizeof(GridEdge) + sizeof(EdgeLink))
#define SLOT_BOUNDS_SIZE ((2 * SLOT_SLIVERS + 2) * sizeof(float) + sizeof(int32_t))

/* The slivers' arrays are padded by whole slots, and by at least BOUNDS_PADDING entries. */
#define SLIVER_PADDING ((size_t) 2 * SLOT_SLIVERS)

void
horizon_init(Horizon *horizon, const Sweep *sweep, const Octant *octant, size_t allowance)
{
	*horizon = (Horizon){.view = sweep->view,
						 .octant = octant,
						 .target_lift = view_target_lift(sweep->view),
						 .allowance = allowance};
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

void
horizon_make_room(Horizon *horizon)
{
	Backlog *backlog = &horizon->backlog;
	int32_t most = backlog->capacity - PATCH_EDGES;

	ASSERT(horizon->memory != NULL && backlog->count <= backlog->capacity);
	if (backlog->count <= most)
		return;
	kernels()->thin_backlog(&horizon->bounds, backlog);

	/* If thinning freed little, it would soon be needed again. */
	if (backlog->count > most / 4 * 3)
		horizon_merge_backlog(horizon);
}

void
horizon_raise_axis(Horizon *horizon, double h)
{
	HorizonBounds *bounds = &horizon->bounds;
	float top = (float) (h + BOUND_MARGIN(fabs(h)));

	if (horizon->envelope.start > 0 || !(top >= bounds->lower[0]))
		return;
	envelope_raise(&horizon->envelope, &(HorizonLine){0, h, 0}, just_after(0));
	bounds->upper[0] = GREATER(bounds->upper[0], top);
	bounds->ceilings[0] = GREATER(bounds->ceilings[0], top);
}

/* Cuts a padded array from *memory and fills it.  Returns its first entry after the padding. */
static float *
lay_floats(char **memory, size_t padding, size_t count, float value)
{
	float *floats = (float *) *memory;

	for (size_t i = 0; i < count + 2 * padding; i++)
		floats[i] = value;
	*memory += (count + 2 * padding) * sizeof(float);
	return floats + padding;
}

/*
 * Allocates the bounds and an empty backlog, or returns false if they do not fit.  Each lower bound
 * starts at +infinity and each upper at -infinity.  Outside the envelope's range they stay so, and
 * hide everything.
 */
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

	ASSERT(horizon->memory == NULL && envelope->resolution <= FINEST_RESOLUTION);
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
		kernels()->thin_backlog(&horizon->bounds, &horizon->backlog);
		horizon_merge_backlog(horizon);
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
		const EnvelopeSlot *slot = &envelope->slots[index];

		for (uint32_t i = 0; i < slot->count; i++)
		{
			const HorizonPiece *piece = &slot->pieces[i];

			kernels()->enclose_line(&horizon->bounds, index,
									(Span){piece->start, envelope_piece_end(envelope, index, i)},
									piece->line.t, piece->line.h, piece->line.slope);
		}
		kernels()->sum_up_slots(&horizon->bounds, index, 1);
	}
}

double
horizon_forecast(const Horizon *horizon, double width, double resolution)
{
	return envelope_forecast(&horizon->envelope, width, resolution) +
		   width * resolution * SLOT_BOUNDS_SIZE;
}
