/*
 * horizon_dac_tile.c
 *		The recursion of Haverkort and Toma's vis-dac.
 *
 * A range of layers is halved, and each half decides its own cells and yields its horizon.  The
 * outer half's cells are then tried against the inner half's horizon, and the two horizons are
 * merged.  An edge thus takes part in a logarithmic number of merges, however intricate the horizon
 * gets.
 *
 * Most edges of real terrain lie far below the horizon of what came before the tile.  So here a
 * coarse lower bound on that horizon, the tile's floors, keeps them out of the recursion.
 */
#include "engine/horizon/horizon_dac_tile.h"

typedef struct DacRecursion
{
	DacTile *tile;
	const View *view;
	PieceStack *stack;
	size_t before_end; /* where the horizon before the tile ends on the stack */
} DacRecursion;

Span
dac_tile_span(CellBox box)
{
	double least = (double) GREATER(box.y0 - 1, 0) / (box.x1 - 1);

	return (Span){least, box.y1 < box.x0 ? (double) (box.y1 - 1) / (box.x0 - 1) : 1};
}

/* The horizon's least height from "from" to "to".  Moves *piece on to the one that covers "to". */
static double
lowest_between(const HorizonPiece **piece, double from, double to)
{
	double lowest = INFINITY;

	for (;; (*piece)++)
	{
		double next = (*piece)[1].start;
		double left = line_at(&(*piece)->line, GREATER(from, (*piece)->start));
		double right = line_at(&(*piece)->line, LESSER(to, next));

		lowest = LESSER(lowest, LESSER(left, right));
		if (next > to)
			return lowest;
	}
}

/*
 * Sets the tile's floors.  Each is wider than any edge, and is no higher than the horizon over its
 * two neighbours either.  So one look-up gives a bound for a whole edge.
 */
static void
lay_floors(DacTile *tile, const PieceStack *stack)
{
	Span span = dac_tile_span(tile->box);
	const HorizonPiece *piece = piece_stack_find(stack, 0, stack->count, span.least);
	double scale = GREATER(tile->box.x0 - 1, 1);
	int count;

	tile->floor_scale = scale;
	tile->first_floor = (int32_t) (span.least * scale) - 1;
	count = (int32_t) (span.most * scale) + 2 - tile->first_floor;
	for (int i = 0; i <= count; i++)
		tile->floors[i] = INFINITY;
	for (int i = 1; i < count; i++)
	{
		double from = GREATER((tile->first_floor + i) / scale, span.least);
		double to = LESSER((tile->first_floor + i + 1) / scale, span.most);
		double lowest = from <= to ? lowest_between(&piece, from, to) : INFINITY;

		for (int near = i - 1; near <= i + 1; near++)
			tile->floors[near] = LESSER(tile->floors[near], lowest);
	}
}

/* Tries the cells of a layer that are still to be reported against a horizon on the stack. */
static void
try_layer(const DacRecursion *recursion, int32_t layer, size_t first, size_t end)
{
	DacTile *tile = recursion->tile;
	int index = layer - tile->box.x0;
	double counted = tile->scan->sweep->counted_height;
	const HorizonPiece *piece = NULL;

	for (uint64_t left = tile->cells[index]; left; left &= left - 1)
	{
		int i = __builtin_ctzll(left);
		double t = (double) (tile->box.y0 + i) / layer;
		double horizon;

		if (piece == NULL)
			piece = piece_stack_find(recursion->stack, first, end, t);
		while (piece[1].start <= t)
			piece++;
		horizon = line_at(&piece->line, t) * layer;
		if (tile->horizons)
			tile->horizons[index][i] = GREATER(tile->horizons[index][i], horizon);
		else if (!target_clears(tile->reliefs[index + 1][i + 1], counted, horizon))
			tile->cells[index] &= ~((uint64_t) 1 << i);
	}
}

/*
 * Appends a piece.  It replaces the last one if that starts at the same t, and so would be empty.
 */
static inline void
append_piece(PieceStack *stack, double start, HorizonLine edge)
{
	stack->count -= stack->pieces[stack->count - 1].start == start;
	piece_stack_push(stack, start, edge);
}

/*
 * Appends the edges that start at a grid point of relief "own": the one along its layer to the next
 * point, of relief "along", and the one back to the layer before, of relief "back".  The second
 * never spans more directions, so it shows only if it is the steeper.  A relief is NaN where there
 * is no such edge.
 */
static void
append_edges(PieceStack *stack, int32_t layer, int32_t offset, double own, double along,
			 double back)
{
	HorizonLine edge = {(double) offset / layer, own / layer, 0};
	double start = edge.t;
	double end = just_after(start);

	if (!isnan(along))
	{
		end = (double) (offset + 1) / layer;
		edge.slope = along - own;
	}
	if (!isnan(back))
	{
		double back_end = (double) offset / (layer - 1);
		double slope = (back / (layer - 1) - edge.h) / (back_end - start);

		if (isnan(along))
		{
			edge.slope = slope;
			end = back_end;
		}
		else if (slope > edge.slope)
		{
			append_piece(stack, start, (HorizonLine){edge.t, edge.h, slope});
			start = back_end;
		}
	}
	append_piece(stack, start, edge);
	append_piece(stack, end, NO_LINE);
}

/* The base case: pushes a layer's horizon, and tries its cells against the one before the tile. */
static void
sweep_layer(const DacRecursion *recursion, int32_t layer)
{
	DacTile *tile = recursion->tile;
	PieceStack *stack = recursion->stack;
	int index = layer - tile->box.x0;
	const double *reliefs = &tile->reliefs[index + 1][1];
	const double *behind = &tile->reliefs[index][1];
	bool gridlines = recursion->view->model == MODEL_GRIDLINES;
	double floors_per_offset = tile->floor_scale / layer;
	int end = LESSER(TILE_OFFSETS, layer + 1 - tile->box.y0);
	uint64_t cells = 0;

	piece_stack_reserve(stack, (size_t) 3 * (TILE_OFFSETS + 2));
	piece_stack_push(stack, HORIZON_START, NO_LINE);
	for (int i = GREATER(-1, -tile->box.y0); i < end; i++)
	{
		int32_t offset = tile->box.y0 + i;
		double floor = tile->floors[(int32_t) (offset * floors_per_offset) - tile->first_floor];
		double own = reliefs[i];
		double along = i + 1 < end ? reliefs[i + 1] : NAN;
		double back = gridlines && i >= 0 && offset > 0 ? behind[i] : NAN;

		if (isnan(own))
			continue;
		if (i >= 0 && (tile->horizons || own + recursion->view->target_height > floor * layer))
			cells |= (uint64_t) 1 << i;
		if (own > floor * layer || along > floor * layer || back > floor * (layer - 1))
			append_edges(stack, layer, offset, own, along, back);
	}
	piece_stack_push(stack, HORIZON_END, NO_LINE);
	tile->cells[index] = cells;
	for (int i = 0; tile->horizons && i < TILE_OFFSETS; i++)
		tile->horizons[index][i] = -INFINITY;
	try_layer(recursion, layer, 0, recursion->before_end);
}

/* Pushes the horizon of the layers from "first" to before "end".  At most nine calls deep. */
/* NOLINTBEGIN(misc-no-recursion): each level halves the layers */
static void
sweep_layers(const DacRecursion *recursion, int32_t first, int32_t end)
{
	PieceStack *stack = recursion->stack;
	int32_t middle = first + (end - first) / 2;
	size_t inner = stack->count;
	size_t outer;

	ASSERT(first < end && end - first <= TILE_LAYERS);
	if (end - first == 1)
	{
		sweep_layer(recursion, first);
		return;
	}
	sweep_layers(recursion, first, middle);
	outer = stack->count;
	sweep_layers(recursion, middle, end);
	if (outer - inner > 2) /* the inner half's horizon is more than a gap */
		for (int32_t layer = middle; layer < end; layer++)
			try_layer(recursion, layer, inner, outer);
	scan_work(recursion->tile->scan, (int64_t) (stack->count - inner));
	piece_stack_merge(stack, inner, outer);
}
/* NOLINTEND(misc-no-recursion) */

void
dac_tile_sweep(DacTile *tile, PieceStack *stack)
{
	DacRecursion recursion = {tile, tile->scan->sweep->view, stack, stack->count};
	CellBox inside = scan_clip(tile->scan, tile->box);

	memset(tile->cells, 0, sizeof(tile->cells));
	lay_floors(tile, stack);
	sweep_layers(&recursion, inside.x0, inside.x1);
	scan_work(tile->scan, (int64_t) stack->count);
	piece_stack_merge(stack, 0, recursion.before_end);
}
