/*
 * horizon_dac.c
 *		The algorithm 'horizon_dac': Haverkort and Toma's vis-dac, by divide and conquer.
 *
 * Merging each layer into one growing horizon, as vis-iter does, can take long if that horizon is
 * intricate.  Here the horizons of ever larger groups of layers are merged instead;
 * horizon_dac_tile.c has that recursion.  This file feeds it in bounded memory.
 *
 * A band is the pages that have the same layers.  A whole band, or even the horizon before it, can
 * outgrow memory, so the band is taken in "tiles" of 64 offsets, from the axis to the diagonal.
 * (They are unrelated to the tiles of a raster table.) That order is safe because a sight line
 * moves away from the axis all the way: all that can hide a cell is in its own tile or an earlier
 * one.
 *
 * The horizon streams past the tiles.  Only the stretch behind the tile in hand is on the stack;
 * the rest is in one spool that the last band wrote and another that the next will read.  Each
 * band's last layer is passed on the same way, so no page is read twice.  Should even that stretch
 * outgrow memory, the default algorithm, which can narrow its directions, finishes the octant.
 */
#include "engine/common/spool.h"
#include "engine/horizon/horizon.h"
#include "engine/horizon/horizon_dac_tile.h"

#define SPOOLS 4
#define LEAST_STACK_MEMORY ((size_t) 512 * 1024)
#define HORIZONS_MEMORY (sizeof(double) * TILE_LAYERS * TILE_OFFSETS)
#define FIXED_MEMORY (sizeof(DacTile) + SPOOLS * SPOOL_MEMORY + HORIZONS_MEMORY)

/* The last layer of a tile, at which the edges of the next band begin. */
typedef struct TileRim
{
	int64_t offset; /* of its first cell */
	double reliefs[TILE_OFFSETS];
} TileRim;

typedef struct DacSweep
{
	OctantScan scan;
	DacTile *tile;
	PieceStack stack;

	/* The spools' allowance of memory, and the spools from the band before and for the next. */
	size_t spare;
	Spool horizon_in;
	Spool horizon_out;
	Spool rims_in;
	Spool rims_out;
	TileRim rim; /* the last one read from rims_in */
	AnsweredBlocks answered;
	jmp_buf overflow;
} DacSweep;

static size_t
dac_least_memory(const View *view)
{
	(void) view;
	return FIXED_MEMORY + LEAST_STACK_MEMORY;
}

/*
 * Makes the stack hold the horizon over a span of t, which starts no earlier than the last span.
 * Pieces before the span go to the next band's spool, and new ones come from the last band's.
 */
static void
slide_horizon(DacSweep *dac, Span span)
{
	PieceStack *stack = &dac->stack;
	size_t passed;
	HorizonPiece piece;

	ASSERT(stack->count >= 2 && stack->pieces[stack->count - 1].start == HORIZON_END);
	stack->count--; /* the closing piece */
	passed = piece_stack_find(stack, 0, stack->count, span.least) - stack->pieces;
	spool_write(&dac->horizon_out, stack->pieces, passed * sizeof(piece));
	stack->count -= passed;
	memmove(stack->pieces, stack->pieces + passed, stack->count * sizeof(piece));
	while (stack->pieces[stack->count - 1].start <= just_after(span.most) &&
		   spool_read(&dac->horizon_in, &piece, sizeof(piece)))
	{
		if (piece.start <= span.least)
			spool_write(&dac->horizon_out, &stack->pieces[--stack->count], sizeof(piece));
		piece_stack_reserve(stack, 2);
		piece_stack_push(stack, piece.start, piece.line);
		scan_work(&dac->scan, 1);
	}
	piece_stack_push(stack, HORIZON_END, NO_LINE);
}

/*
 * Starts a band with the first piece of the last band's horizon, or with a gap if there was none.
 */
static void
begin_horizon(DacSweep *dac)
{
	HorizonPiece first = {HORIZON_START, NO_LINE};

	spool_read(&dac->horizon_in, &first, sizeof(first));
	dac->stack.count = 0;
	piece_stack_push(&dac->stack, first.start, first.line);
	piece_stack_push(&dac->stack, HORIZON_END, NO_LINE);
}

/* Passes the rest of the horizon through to the spool that the next band will read. */
static void
end_horizon(DacSweep *dac)
{
	slide_horizon(dac, (Span){1.5, 1.5}); /* past the diagonal: one piece is left */
	spool_write(&dac->horizon_out, dac->stack.pieces, sizeof(HorizonPiece));
	scan_note_horizon(&dac->scan, (int64_t) (dac->horizon_out.unread / sizeof(HorizonPiece)));
	spool_pass_on(&dac->horizon_in, &dac->horizon_out);
}

/*
 * Moves the tile to a box.  The offset before the box comes from the previous tile, and the layer
 * before the box from the rims of the last band.
 */
static void
load_borders(DacSweep *dac, CellBox box)
{
	DacTile *tile = dac->tile;
	bool adjoins = tile->box.x0 == box.x0 && tile->box.y1 == box.y0;

	for (int layer = 0; layer <= TILE_LAYERS; layer++)
		tile->reliefs[layer][0] = adjoins ? tile->reliefs[layer][TILE_OFFSETS] : NAN;
	while (dac->rim.offset < box.y0)
		if (!spool_read(&dac->rims_in, &dac->rim, sizeof(TileRim)))
			dac->rim.offset = INT64_MAX;
	for (int i = 0; i < TILE_OFFSETS; i++)
		tile->reliefs[0][i + 1] = dac->rim.offset == box.y0 ? dac->rim.reliefs[i] : NAN;
	tile->box = box;
}

/* Puts a block's reliefs into the tile.  Returns whether the block may have any valid cell. */
static bool
load_block(DacSweep *dac, int layer, int offset)
{
	DacTile *tile = dac->tile;
	CellBox block = cells_square(tile->box.x0 + layer, tile->box.y0 + offset, BLOCK_SIDE);
	StoredBlock stored;
	double reliefs[BLOCK_CELLS];
	bool found = scan_fetch(&dac->scan, block, &stored);

	if (found)
		scan_project(&dac->scan, &stored, reliefs, NULL);
	else
		for (int cell = 0; cell < BLOCK_CELLS; cell++)
			reliefs[cell] = NAN;
	for (size_t i = 0; i < BLOCK_SIDE; i++)
		memcpy(&tile->reliefs[1 + layer + i][1 + offset], &reliefs[i * BLOCK_SIDE],
			   BLOCK_SIDE * sizeof(double));
	return found;
}

static void
report_block(DacSweep *dac, int layer, int offset)
{
	const DacTile *tile = dac->tile;
	BlockMask cells;
	double horizons[BLOCK_CELLS];

	for (size_t i = 0; i < BLOCK_SIDE; i++)
	{
		cells.rows[i] = (uint16_t) (tile->cells[layer + i] >> offset);
		if (tile->horizons)
			memcpy(&horizons[i * BLOCK_SIDE], &tile->horizons[layer + i][offset],
				   BLOCK_SIDE * sizeof(double));
	}
	scan_report(&dac->scan, cells_square(tile->box.x0 + layer, tile->box.y0 + offset, BLOCK_SIDE),
				&cells, tile->horizons ? horizons : NULL);
}

static void
sweep_tile(DacSweep *dac, CellBox box)
{
	TileRim rim = {.offset = box.y0};
	bool any = false;

	if (cells_empty(scan_clip(&dac->scan, box)))
		return;
	load_borders(dac, box);
	for (int layer = 0; layer < TILE_LAYERS; layer += BLOCK_SIDE)
		for (int offset = 0; offset < TILE_OFFSETS; offset += BLOCK_SIDE)
			any |= load_block(dac, layer, offset);
	if (!any)
		return;
	dac->answered = (AnsweredBlocks){{box.x0, box.x1}, {INT32_MAX, box.y0}};
	slide_horizon(dac, dac_tile_span(box));
	dac_tile_sweep(dac->tile, &dac->stack);
	for (int layer = 0; layer < TILE_LAYERS; layer += BLOCK_SIDE)
		for (int offset = 0; offset < TILE_OFFSETS; offset += BLOCK_SIDE)
			report_block(dac, layer, offset);
	dac->answered.offsets[1] = box.y1;
	memcpy(rim.reliefs, &dac->tile->reliefs[TILE_LAYERS][1], sizeof(rim.reliefs));
	spool_write(&dac->rims_out, &rim, sizeof(rim));
}

static void
sweep_band(DacSweep *dac, CellBox band)
{
	dac->scan.done = scan_share(&dac->scan, band.x0);
	dac->rim.offset = INT64_MIN;
	begin_horizon(dac);
	for (CellBox page = cells_square(band.x0, band.y0, PAGE_SIDE); page.y0 < band.y1;
		 page = cells_shift(page, 0, PAGE_SIDE))
	{
		if (!scan_needs(&dac->scan, page))
			continue;
		for (int32_t offset = page.y0; offset < page.y1; offset += TILE_OFFSETS)
			sweep_tile(dac, (CellBox){page.x0, offset, page.x1, offset + TILE_OFFSETS});
		scan_release(&dac->scan, page);
	}
	end_horizon(dac);
	spool_pass_on(&dac->rims_in, &dac->rims_out);
}

static void
sweep_bands(DacSweep *dac)
{
	CellBox band = dac->tile->box = scan_before_bands(&dac->scan);

	for (int32_t end = band.x1; scan_next_band(&dac->scan, &band); end = band.x1)
	{
		if (band.x0 != end)
			spool_close(&dac->rims_in);
		sweep_band(dac, band);
	}
}

/* Returns false if the stack of pieces outgrew its memory. */
static bool
sweep_until_overflow(DacSweep *dac)
{
	if (setjmp(dac->overflow) != 0)
		return false;
	sweep_bands(dac);
	return true;
}

static void
dac_sweep_part(Sweep *sweep, int number)
{
	SweepHost *host = sweep->host;
	size_t least = dac_least_memory(sweep->view);
	DacSweep dac = {.scan = scan_of(sweep, number)};
	bool finished;

	if (cells_empty(scan_clip(&dac.scan, dac.scan.octant.extent)))
		return;

	/* The stack cannot spill and the spools can, so it gets the larger share. */
	dac.spare = (host->memory - least) / 4;
	dac.stack = piece_stack_begin(host, host->memory - FIXED_MEMORY - dac.spare, &dac.overflow);
	dac.horizon_in = dac.horizon_out = dac.rims_in = dac.rims_out = spool_empty(host, &dac.spare);
	dac.tile = host->alloc(host, sizeof(DacTile));
	dac.tile->scan = &dac.scan;
	dac.tile->horizons = sweep_wants_horizons(sweep) ? host->alloc(host, HORIZONS_MEMORY) : NULL;

	finished = sweep_until_overflow(&dac);
	spool_close(&dac.horizon_in);
	spool_close(&dac.horizon_out);
	spool_close(&dac.rims_in);
	spool_close(&dac.rims_out);
	if (dac.tile->horizons)
		host->free(host, dac.tile->horizons);
	host->free(host, dac.tile);
	host->free(host, dac.stack.pieces);
	if (!finished)
		horizon_finish_octant(sweep, number, dac.answered);
}

const Algorithm horizon_dac_algorithm = {.name = "horizon_dac",
										 .model_count = 2,
										 .models = {MODEL_GRIDLINES, MODEL_LAYERS},
										 .parts = OCTANTS,
										 .least_memory = dac_least_memory,
										 .sweep_part = dac_sweep_part};
