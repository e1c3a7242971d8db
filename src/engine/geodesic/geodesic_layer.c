/*
 * geodesic_layer.c
 *		Deciding the cells of one layer, and merging the edges that lead to it.
 *
 * Each cell is the far corner of a grid square, which its diagonal cuts in two:
 *
 *		before ------- cell			the layer edge runs from corner to before,
 *		  |  upper	/	|			the radial edge from before to cell
 *		  |	  /	 lower	|
 *		corner ------ beside
 *
 * Over a triangle that faces the eye, the terrain rises in the view along every sight
 * line, and over one that faces away it falls.  An edge is merged into the envelope only
 * if the triangles after it do not all rise, and those before it do not all fall: at a
 * crest.  The horizon at a cell is the higher of the envelope and the last edge crossed.
 *
 * Geodesics may cross rows either way, and several between two layers.  The vector loops
 * decide the cells that a line reaches over the layer edge of their own square.
 */
#include "engine/geodesic/geodesic_layer.h"
#include "engine/kernels/kernels.h"

/*
 * The edges that a layer has to merge into the envelope.  A radial edge is "rising" if sight lines
 * cross it towards higher offsets, and otherwise "falling".
 */
typedef struct EdgesToMerge
{
	RunMask layer_edges;
	RunMask rising_edges;
	RunMask falling_edges;
} EdgesToMerge;

/* In one word of a RunMask, the bits that stand for the run's first "count" points. */
static inline uint64_t
bits_before(int count, int word)
{
	count -= 64 * word;
	return count >= 64 ? UINT64_MAX : ((uint64_t) 1 << GREATER(count, 0)) - 1;
}

/* Raises the envelope to the edge from point i of one layer to point k of another, or the same. */
static inline void
raise_between(WedgeEnvelope *envelope, const RunLayer *first, int i, const RunLayer *second, int k)
{
	double slope = (second->h[k] - first->h[i]) / (second->t[k] - first->t[i]);

	if (second->t[k] > first->t[i] && !isnan(slope))
		wedge_envelope_raise(envelope, &(HorizonLine){first->t[i], first->h[i], slope},
							 second->t[k]);
}

/*
 * Raises the envelope to a layer edge.  An edge does not include its end in t, so a point from
 * which no edge starts, because its neighbour is void, is added as a lone point.
 */
static inline void
raise_layer_edge(WedgeEnvelope *envelope, const RunLayer *near, int i)
{
	if (!isnan(near->h[i]))
		raise_between(envelope, near, i - 1, near, i);
	else if (!isnan(near->h[i - 1]) && near->t[i - 1] >= 0)
		wedge_envelope_raise(envelope, &(HorizonLine){near->t[i - 1], near->h[i - 1], 0},
							 just_after(near->t[i - 1]));
}

static inline double
height_between(const RunLayer *first, int i, const RunLayer *second, int k, double t)
{
	double weight = (t - first->t[i]) / (second->t[k] - first->t[i]);

	return first->h[i] * (1 - weight) + second->h[k] * weight;
}

/* The horizon at point i: the higher of the envelope and the last edge that its line crosses. */
static inline double
horizon_at(const WedgeEnvelope *envelope, const RunLayer *near, const RunLayer *points, int i)
{
	double t = points->t[i];
	double merged = envelope_at(&envelope->exact, t);
	double last;

	if (t < near->t[i])
		last = t >= near->t[i - 1] ? height_between(near, i - 1, near, i, t)
								   : height_between(points, i - 1, near, i - 1, t);
	else
		last = t < near->t[i + 1] ? height_between(near, i, near, i + 1, t)
								  : height_between(near, i + 1, points, i + 1, t);
	return GREATER(last, merged);
}

/* The squares in which the terrain only rises in the view, for lines that enter over the bottom. */
static inline uint64_t
rises_from_bottom(const RunFacts *facts)
{
	return facts->lower_front & (facts->shallow | facts->upper_front);
}

static inline uint64_t
faces_away(const RunFacts *facts)
{
	return facts->upper_back & facts->lower_back;
}

/*
 * Finds the layer's crests: the edges that may reach the envelope and that nothing nearby covers.
 */
static void
choose_edges(PointRun *run, const RunFacts *facts, int words, EdgesToMerge *work)
{
	static const RunFacts none = {0};

	for (int k = 0; k < words; k++)
	{
		const RunFacts *own = &facts[k];
		const RunFacts *next = k + 1 < words ? &facts[k + 1] : &none;
		uint64_t front = own->upper_front & own->lower_front;
		uint64_t rises_above = rises_from_bottom(own) >> 1 | rises_from_bottom(next) << 63;
		uint64_t falls_above = faces_away(own) >> 1 | faces_away(next) << 63;
		uint64_t falls_to_top = own->upper_back & (own->shallow | own->lower_back);
		uint64_t radial = own->radial_edge & bits_before(run->count, k);

		work->layer_edges[k] =
			own->layer_edge & bits_before(run->count + 1, k) & ~(front | run->shaded[k]);
		work->rising_edges[k] = radial & own->rising & ~(rises_above | falls_to_top);
		work->falling_edges[k] = radial & ~own->rising & ~(front | falls_above);
		run->shaded[k] = faces_away(own);
	}
}

void
run_start(PointRun *run, int32_t layer, const double *stored)
{
	ASSERT(run->count > 0 && run->count <= RUN_BLOCKS * BLOCK_SIDE);
	kernels()->project_run(run, layer, stored, &run->layers[layer & 1]);
	memset(run->shaded, 0, sizeof(run->shaded));
}

void
run_sweep_layer(PointRun *run, WedgeEnvelope *envelope, int32_t layer, const double *stored,
				const RunMask wanted, RunMask found, double *horizons)
{
	const RunLayer *near = &run->layers[(layer - 1) & 1];
	RunLayer *points = &run->layers[layer & 1];
	double lift = run->target_lift;
	int words = run->count / 64 + 1;
	RunFacts facts[RUN_WORDS];
	EdgesToMerge work;

	kernels()->project_run(run, layer, stored, points);
	kernels()->classify_run(run, near, points, facts);
	choose_edges(run, facts, words, &work);
	for (int k = 0; k < words; k++)
	{
		for (uint64_t edges = work.layer_edges[k]; edges;)
			raise_layer_edge(envelope, near, RUN_FIRST + 64 * k + take_lowest_bit64(&edges));
		for (uint64_t edges = work.falling_edges[k]; edges;)
		{
			int i = RUN_FIRST + 64 * k + take_lowest_bit64(&edges);

			raise_between(envelope, near, i, points, i);
		}
	}

	/* A rising edge starts at its own cell, and may hide the cells after that. */
	for (int k = 0; k < words; k++)
	{
		uint64_t targets = facts[k].target & bits_before(run->count, k);
		uint64_t asking = targets & (facts[k].unsure | (horizons ? facts[k].seen | wanted[k] : 0));

		found[k] = horizons ? asking : targets & facts[k].seen;
		for (uint64_t events = asking | work.rising_edges[k]; events;)
		{
			int bit = take_lowest_bit64(&events);
			int i = RUN_FIRST + 64 * k + bit;

			if (asking >> bit & 1)
			{
				double horizon = horizon_at(envelope, near, points, i);

				if (horizons)
					horizons[i - RUN_FIRST] = horizon / points->shrink[i];
				else
					found[k] |= (uint64_t) (points->h[i] + lift * points->shrink[i] > horizon)
								<< bit;
			}
			if (work.rising_edges[k] >> bit & 1)
				raise_between(envelope, points, i, near, i);
		}
	}
}
