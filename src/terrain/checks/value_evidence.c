/*
 * value_evidence.c
 *		Collecting what pages and tiles show.
 */
#include "postgres.h"

#include <math.h>

#include "access/detoast.h"

#include "server/compat.h"
#include "terrain/tiles/detoast.h"
#include "terrain/checks/value_evidence.h"

/* No real ground has a step of so many metres, and so many cells' width, all around some part. */
#define LEAST_GAP 50
#define LEAST_GAP_IN_CELLS 3

/* Enough for a band that names a file. */
#define FILE_BAND_SIZE 4200

Oddities *
oddities_create(double cell_size, bool on_earth)
{
	Oddities *oddities = palloc0(sizeof(Oddities));

	SpinLockInit(&oddities->mutex);
	oddities->ends[END_LOW] = oddities->ends[END_HIGH] = NO_EXTREME;
	oddities->least_gap = Max(LEAST_GAP, LEAST_GAP_IN_CELLS * cell_size);
	oddities->on_earth = on_earth;
	return oddities;
}

void
oddities_note_cells(Oddities *oddities, const ValueRules *rules, const ElevationPage *page,
					CellBox box, float lowest, float highest)
{
	ValueScale scale = {rules->factor, rules->offset, oddities->least_gap};

	for (ValueEnd end = 0; end < END_COUNT && lowest <= highest; end++)
	{
		float value = end == END_LOW ? lowest : highest;
		ExtremeValue own = {
			.stored = value, .depth = extreme_depth(end, scale, value), .next_depth = -INFINITY};
		ExtremeValue known;

		SpinLockAcquire(&oddities->mutex);
		known = oddities->ends[end];
		SpinLockRelease(&oddities->mutex);

		/* Few pages set a record, and only those are looked into. */
		if (own.depth > known.depth || (own.depth == known.depth && lowest < highest &&
										extreme_stands_apart(end, &known, scale.least_gap)))
			own = extreme_of_cells(end, scale, page, box, value);

		SpinLockAcquire(&oddities->mutex);
		extreme_merge(&oddities->ends[end], own);
		SpinLockRelease(&oddities->mutex);
	}
}

static bool
is_like_void(const ValueRules *rules, double elevation)
{
	return Max(elevation, rules->sea_level) == rules->void_elevation;
}

ValueDiagnosis
oddities_judge(const Oddities *oddities, const ValueRules *rules, ValueEnd end,
			   const ExtremeValue *extreme)
{
	if (end == END_LOW && is_like_void(rules, -extreme->depth))
		return LOOKS_LIKE_TERRAIN;
	return extreme_judge(end, extreme, oddities->least_gap, oddities->on_earth);
}

bool
oddities_mind_padding(const ValueRules *rules)
{
	return rules->nodata != 0 && !is_like_void(rules, rules->offset);
}

bool
oddities_is_coloured(const SourceTile *tile)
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
