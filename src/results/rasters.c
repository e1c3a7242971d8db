/*
 * rasters.c
 *		The result as one raster, or as tiles.
 */
#include "postgres.h"

#include "results/rasters.h"

typedef struct TileStream
{
	RowStream stream;
	Canvas *canvas;
	int32 side;

	/* Small tiles are taken a page-sized group at a time, so that no page is loaded often. */
	int32 group_side;
	CellBox group;
	int32 x; /* of the next tile in the group */
	int32 y;
} TileStream;

static void *
make_raster(const Scene *scene, PixelType type, CellBox box, MemoryContext context, void **pixels)
{
	RasterHeader header = {scene->terrain->grid.place, scene->terrain->grid.srid, box.x1 - box.x0,
						   box.y1 - box.y0, 1};
	size_t size = raster_size(type, header.width, header.height);
	void *raster = MemoryContextAlloc(context, size);

	grid_to_world(&scene->terrain->grid, box.x0, box.y0, header.place.origin);
	*pixels = raster_write(raster, &header, type, canvas_nodata(type));
	SET_VARSIZE(raster, size);
	return raster;
}

Canvas *
raster_start(Scene *scene, const Reducer *reducer, MemoryContext context, Datum *raster)
{
	void *pixels;

	ASSERT(scene->request.needs.is_one_raster);
	*raster = PointerGetDatum(make_raster(scene, reducer->type, scene->window, context, &pixels));
	return canvas_create(scene, reducer, pixels);
}

/* Moves to the next group that may have values.  Returns false if there is none. */
static bool
next_group(TileStream *tiles)
{
	CellBox window = tiles->stream.scene->window;

	do
	{
		bool row_done = tiles->group.x1 >= window.x1;
		int32 x = row_done ? window.x0 : tiles->group.x1;
		int32 y = row_done ? tiles->group.y1 : tiles->group.y0;

		if (y >= window.y1)
			return false;
		progress_report(&tiles->stream.scene->progress, "returning tiles",
						(double) (y - window.y0) / (window.y1 - window.y0));
		tiles->group = cells_intersect(window, cells_square(x, y, tiles->group_side));
	} while (!canvas_may_have_values(tiles->canvas, tiles->group));
	tiles->x = tiles->group.x0;
	tiles->y = tiles->group.y0;
	return true;
}

static bool
next_tile(RowStream *self, Row *row)
{
	TileStream *tiles = (TileStream *) self;

	while (tiles->y < tiles->group.y1 || next_group(tiles))
	{
		CellBox box = cells_intersect(tiles->group, cells_square(tiles->x, tiles->y, tiles->side));
		void *pixels;
		void *raster = make_raster(self->scene, canvas_type(tiles->canvas), box,
								   CurrentMemoryContext, &pixels);

		tiles->x = box.x1 < tiles->group.x1 ? box.x1 : tiles->group.x0;
		tiles->y = box.x1 < tiles->group.x1 ? box.y0 : box.y1;
		if (canvas_read(tiles->canvas, box, pixels))
		{
			row_add(row, PointerGetDatum(raster));
			return true;
		}
		pfree(raster);
	}
	return false;
}

Canvas *
tiles_start(Scene *scene, const Reducer *reducer, int32 side, RowStream **stream)
{
	TileStream *tiles = stream_create(sizeof(TileStream), scene, next_tile);
	CellBox window = scene->window;

	if (!raster_fits(reducer->type, Min(side, window.x1 - window.x0),
					 Min(side, window.y1 - window.y0)))
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("tile_size %d is too large for one raster", side),
				errhint("A raster holds at most 1 GB; use a smaller tile_size."));
	tiles->canvas = canvas_create(scene, reducer, NULL);
	tiles->side = side;
	tiles->group_side = side * Max(PAGE_SIDE / side, 1);

	/* The stream starts with an empty group, at the end of the row before the first. */
	tiles->group = (CellBox){window.x1, window.y0, window.x1, window.y0};
	tiles->y = window.y0;
	*stream = &tiles->stream;
	return tiles->canvas;
}
