/*
 * outline.c
 *		From rows of runs to rings, without ever holding the cells.
 *
 * Only corners are stored.  Where a row differs from the one before, corners are
 * made and linked along the boundary, with the cells always on the same side.  A
 * union-find over the corners tells which polygon each belongs to, so holes need
 * no point-in-polygon search.
 *
 * Where two cells touch only at a corner, two boundaries pass through one point.
 * At first each turns around its own cell.  If the cells end up in one polygon,
 * that would make a ring touch itself, which OGC forbids; so there the two are
 * made to turn around the empty cells instead, which splits off a hole.
 */
#include "results/outline.h"

#define CHUNK_CORNERS 1024
#define POLL_INTERVAL 16384

typedef struct RingCorner
{
	OutlineCorner at;
	struct RingCorner *next;   /* along the ring */
	struct RingCorner *parent; /* towards the polygon's first corner, which is on its shell */

	/* A cycle through the first corners of a polygon's rings.  NULL until a ring is found. */
	struct RingCorner *next_ring;
} RingCorner;

typedef struct CornerChunk
{
	struct CornerChunk *next;
	size_t count;
	RingCorner corners[CHUNK_CORNERS];
} CornerChunk;

/* Where a run starts or ends, and the corner at which that stretch of boundary began. */
typedef struct RunSide
{
	int32_t x;
	RingCorner *top;
} RunSide;

typedef struct SideRow
{
	RunSide *sides;
	size_t count;
	size_t capacity;
} SideRow;

struct Outline
{
	SweepHost *host;
	CornerChunk *first;
	CornerChunk *last;
	int32_t next_y; /* the row after the last one added */
	SideRow above;
	SideRow below;
	RingCorner *pending; /* the left end of a level stretch that has not ended yet */
	size_t longest_ring;
	size_t work;
};

static inline void
count_work(Outline *outline)
{
	if (++outline->work % POLL_INTERVAL == 0)
		outline->host->poll(outline->host, 0);
}

Outline *
outline_begin(SweepHost *host)
{
	Outline *outline = host->alloc(host, sizeof(Outline));

	*outline = (Outline){.host = host};
	return outline;
}

static RingCorner *
new_corner(Outline *outline, int32_t x, int32_t y)
{
	CornerChunk *chunk = outline->last;
	RingCorner *corner;

	if (chunk == NULL || chunk->count == CHUNK_CORNERS)
	{
		chunk = outline->host->alloc(outline->host, sizeof(CornerChunk));
		chunk->next = NULL;
		chunk->count = 0;
		if (outline->last)
			outline->last->next = chunk;
		else
			outline->first = chunk;
		outline->last = chunk;
	}
	corner = &chunk->corners[chunk->count++];
	*corner = (RingCorner){.at = {x, y}, .parent = corner};
	return corner;
}

static RingCorner *
polygon_of(RingCorner *corner)
{
	for (; corner->parent != corner; corner = corner->parent)
		corner->parent = corner->parent->parent;
	return corner;
}

static void
unite(RingCorner *a, RingCorner *b)
{
	a = polygon_of(a);
	b = polygon_of(b);
	if (a->at.y < b->at.y || (a->at.y == b->at.y && a->at.x < b->at.x))
		b->parent = a;
	else
		a->parent = b;
}

/* Joins two corners, the ring going from the earlier to the later or the other way. */
static void
link_corners(RingCorner *earlier, RingCorner *later, bool forwards)
{
	if (forwards)
		earlier->next = later;
	else
		later->next = earlier;
	unite(earlier, later);
}

/* Every corner starts a level stretch or ends one, by turns. */
static RingCorner *
turn_at(Outline *outline, int32_t x, int32_t y, bool cells_below)
{
	RingCorner *corner = new_corner(outline, x, y);

	if (outline->pending)
		link_corners(outline->pending, corner, cells_below);
	outline->pending = outline->pending ? NULL : corner;
	return corner;
}

static void
free_unless_null(SweepHost *host, void *pointer)
{
	if (pointer)
		host->free(host, pointer);
}

static void
resize_row(SweepHost *host, SideRow *row, size_t count)
{
	if (count > row->capacity)
	{
		free_unless_null(host, row->sides);
		row->capacity = 2 * count;
		row->sides = host->alloc(host, row->capacity * sizeof(RunSide));
	}
	row->count = count;
}

/* Walks the line between two rows.  After an odd number of a row's sides, it has cells. */
static void
trace_between_rows(Outline *outline, int32_t y, const int32_t *edges, size_t edge_count)
{
	SideRow above = outline->above;
	RunSide *below;
	size_t i = 0;
	size_t j = 0;

	resize_row(outline->host, &outline->below, edge_count);
	below = outline->below.sides;
	while (i < above.count || j < edge_count)
	{
		int64_t above_x = i < above.count ? above.sides[i].x : INT64_MAX;
		int64_t below_x = j < edge_count ? edges[j] : INT64_MAX;

		if (above_x == below_x && i % 2 == j % 2)
			below[j++] = above.sides[i++];
		else if (above_x < below_x || (above_x == below_x && i % 2 == 1))
		{
			link_corners(above.sides[i].top, turn_at(outline, above.sides[i].x, y, j % 2), i % 2);
			i++;
		}
		else
		{
			below[j] = (RunSide){edges[j], turn_at(outline, edges[j], y, j % 2)};
			j++;
		}
		count_work(outline);
	}

	/* The two ends of a run are what ties a hole to the ring around it. */
	for (j = 1; j < edge_count; j += 2)
	{
		unite(below[j - 1].top, below[j].top);
		count_work(outline);
	}
	outline->above = outline->below;
	outline->below = above;
}

void
outline_add_row(Outline *outline, int32_t y, const int32_t *edges, size_t edge_count)
{
	if (y != outline->next_y)
		trace_between_rows(outline, outline->next_y, NULL, 0);
	trace_between_rows(outline, y, edges, edge_count);
	outline->next_y = y + 1;
	count_work(outline);
}

/* Two corners at one point were made one after the other. */
static void
untangle_touches(Outline *outline)
{
	RingCorner *before = NULL;

	for (CornerChunk *chunk = outline->first; chunk; chunk = chunk->next)
		for (RingCorner *corner = chunk->corners; corner < chunk->corners + chunk->count; corner++)
		{
			if (before && before->at.x == corner->at.x && before->at.y == corner->at.y &&
				polygon_of(before) == polygon_of(corner))
			{
				RingCorner *next = before->next;

				before->next = corner->next;
				corner->next = next;
			}
			before = corner;
			count_work(outline);
		}
}

/* Called in the order in which corners were made, so a shell is found before its holes. */
static void
enlist_ring(Outline *outline, RingCorner *first)
{
	RingCorner *shell = polygon_of(first);
	size_t length = 0;

	for (RingCorner *corner = first; corner->next_ring == NULL; corner = corner->next)
	{
		corner->next_ring = corner;
		length++;
		count_work(outline);
	}
	first->next_ring = shell->next_ring;
	shell->next_ring = first;
	outline->longest_ring = GREATER(outline->longest_ring, length);
}

static void
emit_polygon(Outline *outline, const RingCorner *shell, OutlineCorner *buffer, OutlineSink *sink)
{
	const RingCorner *first;
	size_t rings = 1;

	for (first = shell->next_ring; first != shell; first = first->next_ring)
	{
		rings++;
		count_work(outline);
	}
	sink->polygon(sink, rings);
	for (; rings > 0; rings--, first = first->next_ring)
	{
		const RingCorner *corner = first;
		size_t count = 0;

		do
		{
			buffer[count++] = corner->at;
			corner = corner->next;
			count_work(outline);
		} while (corner != first);
		sink->ring(sink, buffer, count);
	}
}

void
outline_finish(Outline *outline, OutlineSink *sink)
{
	SweepHost *host = outline->host;
	OutlineCorner *buffer;

	trace_between_rows(outline, outline->next_y, NULL, 0);
	untangle_touches(outline);
	for (CornerChunk *chunk = outline->first; chunk; chunk = chunk->next)
		for (size_t i = 0; i < chunk->count; i++)
		{
			if (chunk->corners[i].next_ring == NULL)
				enlist_ring(outline, &chunk->corners[i]);
			count_work(outline);
		}

	buffer = host->alloc(host, (outline->longest_ring + 1) * sizeof(OutlineCorner));
	for (CornerChunk *chunk = outline->first; chunk; chunk = chunk->next)
		for (size_t i = 0; i < chunk->count; i++)
		{
			if (chunk->corners[i].parent == &chunk->corners[i])
				emit_polygon(outline, &chunk->corners[i], buffer, sink);
			count_work(outline);
		}

	while (outline->first)
	{
		CornerChunk *chunk = outline->first;

		outline->first = chunk->next;
		host->free(host, chunk);
	}
	host->free(host, buffer);
	free_unless_null(host, outline->above.sides);
	free_unless_null(host, outline->below.sides);
	host->free(host, outline);
}
