/*
 * value_evidence.c
 *		Inspecting tiles and pages as they are read, at little cost to a DEM without faults.
 */
#include "postgres.h"

#include <math.h>

#include "access/detoast.h"

#include "assertions.h"
#include "server/compat.h"
#include "terrain/checks/padding.h"
#include "terrain/checks/value_evidence.h"
#include "terrain/tiles/detoast.h"

/*
 * Real ground has no step all around some part of it that is both so many metres high, and so
 * many times as high as a cell is wide.
 */
#define LEAST_GAP 50
#define LEAST_GAP_IN_CELLS 3

/* An out-of-database band holds only the path of a file, and so at most this many bytes. */
#define FILE_BAND_SIZE 4200

ValueEvidence
evidence_start(const Grid *grid, const Crs *crs)
{
	const CrsFacts *facts = &crs->facts;
	double metres_per_unit = facts->unit * (facts->kind == CRS_GEOGRAPHIC ? facts->semi_major : 1);
	double cell_metres = hypot(grid->place.step[1][0], grid->place.step[1][1]) * metres_per_unit;

	return (ValueEvidence){.least_gap = Max(LEAST_GAP, LEAST_GAP_IN_CELLS * cell_metres),
						   .on_earth = crs_is_on_earth(crs),
						   .ends = {NO_EXTREME, NO_EXTREME}};
}

/*
 * Has a tile three or four bands of eight bits, as an image has?  Only the tile itself tells the
 * types of its bands, so it is fetched, but not if its size already rules that out.
 */
static bool
is_coloured(const SourceTile *tile)
{
	const RasterHeader *header = &tile->header;
	uint64 band_size = Max(raster_size(PIXEL_UINT8, header->width, header->height), FILE_BAND_SIZE);
	const struct varlena *raster;
	RasterBand band;

	if (header->bands < 3 || header->bands > 4 ||
		toast_raw_datum_size(PointerGetDatum(tile->datum)) > header->bands * band_size)
		return false;
	raster = detoast_raster(tile->datum);
	for (int32 number = 1; number <= header->bands; number++)
		if (raster_read_band(raster, VARSIZE(raster), number, &band) ||
			band.format.type != PIXEL_UINT8)
			return false;
	return true;
}

/* Does padding seem to lie among the cells that the call needs of a tile? */
static bool
shows_padding(const Tile *tile, const RasterBand *band)
{
	CellBox data;

	if (band->pixels == NULL || band->all_void)
		return false;
	data = padding_find_data(band, tile->box.x1 - tile->box.x0, tile->box.y1 - tile->box.y0);
	return tile->wanted.x1 > tile->box.x0 + data.x1 || tile->wanted.y1 > tile->box.y0 + data.y1;
}

/*
 * Of pixels that come with the row only the wanted part is kept, so this is the last chance to
 * look for padding in them.  It counts as evidence only once a page needs the tile.
 */
static void
inspect_listed(void *state, const SourceTile *row, const RasterBand *band, Tile *tile)
{
	ValueEvidence *evidence = state;

	if (tile->number == 0)
		evidence->coloured = is_coloured(row);
	tile->padded = shows_padding(tile, band);
}

static void
inspect_opened(void *state, const Tile *tile, const RasterBand *band)
{
	ValueEvidence *evidence = state;

	evidence->padded |= tile->padded || shows_padding(tile, band);
	evidence->declares_nodata |= band->format.least_void <= band->format.most_void;
}

static void
inspect_painted(void *state, const ValueRules *rules, const ElevationPage *page, CellBox box,
				float lowest, float highest)
{
	ValueEvidence *evidence = state;
	ValueScale scale = {rules->factor, rules->offset, evidence->least_gap};

	for (ValueEnd end = 0; end < END_COUNT && lowest <= highest; end++)
	{
		ExtremeValue *known = &evidence->ends[end];
		float value = end == END_LOW ? lowest : highest;
		ExtremeValue own = {.stored = value,
							.extremity = extremity_of(end, scale, value),
							.next_extremity = -INFINITY};

		/*
		 * The cells are scanned only if the page sets a record, which few do, or if it equals one
		 * that is suspect and has other values that might close the gap.
		 */
		if (own.extremity > known->extremity ||
			(own.extremity == known->extremity && lowest < highest &&
			 extreme_stands_apart(end, known, scale.least_gap)))
			own = extreme_of_cells(end, scale, page, box, value);
		extreme_merge(known, own);
	}
}

TileInspector
evidence_inspector(ValueEvidence *evidence)
{
	return (TileInspector){evidence, inspect_listed, inspect_opened, inspect_painted};
}

void
evidence_merge(ValueEvidence *evidence, const ValueEvidence *other)
{
	ASSERT(evidence->least_gap == other->least_gap && evidence->on_earth == other->on_earth);
	for (ValueEnd end = 0; end < END_COUNT; end++)
		extreme_merge(&evidence->ends[end], other->ends[end]);
	evidence->declares_nodata |= other->declares_nodata;
	evidence->padded |= other->padded;
	evidence->coloured |= other->coloured;
}

/* Does ground at this elevation end up exactly where the rules would put a void? */
static bool
is_like_void(const ValueRules *rules, double elevation)
{
	return Max(elevation, rules->sea_level) == rules->void_elevation;
}

ValueDiagnosis
evidence_judge(const ValueEvidence *evidence, const ValueRules *rules, ValueEnd end,
			   const ExtremeValue *extreme)
{
	/* Declaring such a value as NODATA would change nothing, so there is nothing to warn of. */
	if (end == END_LOW && is_like_void(rules, -extreme->extremity))
		return LOOKS_LIKE_TERRAIN;
	return extreme_judge(end, extreme, evidence->least_gap, evidence->on_earth);
}

bool
evidence_padding_matters(const ValueRules *rules)
{
	return rules->nodata != 0 && !is_like_void(rules, rules->offset);
}
