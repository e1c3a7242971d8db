/*
 * horizon_envelope.c
 *		Merging edges into the slots of a horizon.
 */
#include <math.h>

#include "sweep/horizon/horizon_envelope.h"

#define CHUNK_PIECES 1024
#define LEAST_SIZE_CLASS 2
#define TYPICAL_SLOT_SIZE (sizeof(Slot) + 5 * sizeof(Piece))

/* Slots with more pieces than this are rare, and merged through the pool. */
#define SMALL_MERGE 96

static void *
take_memory(Envelope *envelope, size_t size)
{
	if (envelope->held + size > envelope->allowance)
	{
		envelope->overflowed = true;
		return NULL;
	}
	envelope->held += size;
	return envelope->host->alloc(envelope->host, size);
}

static void
push(void **list, void *item)
{
	memcpy(item, (const void *) list, sizeof(void *));
	*list = item;
}

static void *
pop(void **list)
{
	void *item = *list;

	memcpy((void *) list, item, sizeof(void *));
	return item;
}

static uint32_t
size_class_for(size_t count)
{
	uint32_t size_class = LEAST_SIZE_CLASS;

	while (((size_t) 1 << size_class) < count)
		size_class++;
	return size_class;
}

static Piece *
take_pieces(Envelope *envelope, uint32_t size_class)
{
	size_t count = (size_t) 1 << size_class;
	Piece *pieces;

	if (envelope->unused[size_class])
		return pop(&envelope->unused[size_class]);
	if (envelope->uncut_count < count)
	{
		/* The first piece's room links the chunks. */
		size_t cut = GREATER(count, CHUNK_PIECES);
		Piece *chunk = take_memory(envelope, (cut + 1) * sizeof(Piece));

		if (chunk == NULL)
			return NULL;
		push(&envelope->chunks, chunk);
		envelope->uncut = chunk + 1;
		envelope->uncut_count = cut;
	}
	pieces = envelope->uncut;
	envelope->uncut += count;
	envelope->uncut_count -= count;
	return pieces;
}

static inline double
slot_start(const Envelope *envelope, int32_t index)
{
	return GREATER((envelope->first_slot + index) * envelope->slot_width, envelope->start);
}

/* Makes a copy of the pieces the slot's own. */
static inline void
fill_slot(Envelope *envelope, int32_t index, const Piece *pieces, uint32_t count)
{
	Slot *slot = &envelope->slots[index];

	if (slot->pieces == NULL || count > (1U << slot->size_class))
	{
		Piece *room = take_pieces(envelope, size_class_for(count));

		if (room == NULL)
			return;
		if (slot->pieces)
			push(&envelope->unused[slot->size_class], slot->pieces);
		slot->size_class = size_class_for(count);
		slot->pieces = room;
	}
	slot->count = count;
	for (uint32_t i = 0; i < count; i++)
		slot->pieces[i] = pieces[i];
}

void
envelope_init(Envelope *envelope, SweepHost *host, size_t allowance)
{
	*envelope = (Envelope){.host = host, .allowance = allowance};
}

void
envelope_free(Envelope *envelope)
{
	while (envelope->chunks)
		envelope->host->free(envelope->host, pop(&envelope->chunks));
	if (envelope->slots)
		envelope->host->free(envelope->host, envelope->slots);
}

/* Gives a new slot the part of the old envelope under it. */
static void
inherit_slot(Envelope *envelope, int32_t index, const Envelope *old)
{
	double start = slot_start(envelope, index);
	double end = envelope_slot_end(envelope, index);
	Piece *pieces;
	uint32_t count = 1;

	if (old->slots)
	{
		const Slot *source = &old->slots[envelope_slot(old, start)];
		const Piece *last = source->pieces + source->count - 1;

		pieces = source->pieces;
		while (pieces < last && pieces[1].start <= start)
			pieces++;
		while (pieces + count <= last && pieces[count].start < end)
			count++;
		pieces->start = start; /* what lay before is already copied */
		fill_slot(envelope, index, pieces, count);
	}
	else
		fill_slot(envelope, index, &(Piece){start, NO_LINE}, count);
}

void
envelope_reshape(Envelope *envelope, double start, double end, double resolution)
{
	Envelope old = *envelope;

	envelope_init(envelope, old.host, old.allowance - old.held);
	envelope->start = start;
	envelope->end = end;
	envelope->resolution = resolution;
	envelope->slot_width = 1 / resolution;
	envelope->first_slot = (int32_t) (start * resolution);
	envelope->slot_count = GREATER((int32_t) ceil(end * resolution) - envelope->first_slot, 1);
	envelope->slots = take_memory(envelope, envelope->slot_count * sizeof(Slot));
	for (int32_t i = 0; i < envelope->slot_count && !envelope->overflowed; i++)
	{
		envelope->slots[i] = (Slot){0};
		inherit_slot(envelope, i, &old);
	}
	if (envelope->overflowed)
		envelope->slot_count = 0;
	envelope->allowance = old.allowance;
	envelope_free(&old);
}

double
envelope_forecast(const Envelope *envelope, double width, double resolution)
{
	double slots = width * resolution;
	double share = envelope->slots ? width / (envelope->end - envelope->start) : 0;

	return GREATER(slots * TYPICAL_SLOT_SIZE, share * (double) envelope->held);
}

/* Collects a slot's new pieces, extending the last where the line goes on. */
typedef struct Merge
{
	Piece *next;
	bool on_line; /* the last piece is the new line's */
} Merge;

static inline void
follow_line(Merge *merge, const Line *line, double start)
{
	*merge->next = (Piece){start, *line};
	merge->next += !merge->on_line;
	merge->on_line = true;
}

static inline void
keep_piece(Merge *merge, const Piece *piece, double start)
{
	*merge->next++ = (Piece){start, piece->line};
	merge->on_line = false;
}

/*
 * Merges the line, which covers [from, to), with a piece that it overlaps and
 * that ends at "end".  Returns whether the line shows.
 */
static inline bool
merge_piece(Merge *merge, const Piece *piece, double end, const Line *line, double from, double to)
{
	double left = GREATER(from, piece->start);
	double right = LESSER(to, end);
	double left_gap = line_at(line, left) - line_at(&piece->line, left);
	double right_gap = line_at(line, right) - line_at(&piece->line, right);

	if ((left_gap > 0) != (right_gap > 0))
	{
		double crossing = lines_cross(left, right, left_gap, right_gap);

		if (left_gap > 0)
			right = crossing;
		else
			left = crossing;
	}
	if (!(left_gap > 0 || right_gap > 0) || left >= right)
	{
		keep_piece(merge, piece, piece->start);
		return false;
	}
	if (left > piece->start)
		keep_piece(merge, piece, piece->start);
	follow_line(merge, line, left);
	if (right < end)
		keep_piece(merge, piece, right);
	return true;
}

static inline void
merge_into_slot(Envelope *envelope, int32_t index, const Line *line, double from, double to,
				Piece *room)
{
	const Slot *slot = &envelope->slots[index];
	Merge merge = {room, false};
	bool shows = false;

	for (uint32_t i = 0; i < slot->count; i++)
	{
		const Piece *piece = &slot->pieces[i];
		double end = envelope_piece_end(envelope, index, i);

		if (end <= from || piece->start >= to)
			keep_piece(&merge, piece, piece->start);
		else
			shows |= merge_piece(&merge, piece, end, line, from, to);
	}
	if (shows)
		fill_slot(envelope, index, room, (uint32_t) (merge.next - room));
}

void
envelope_raise(Envelope *envelope, const Line *line, double end)
{
	double from = GREATER(line->t, envelope->start);

	end = LESSER(end, envelope->end);
	for (int32_t index = envelope_slot(envelope, from); from < end; index++)
	{
		double to = LESSER(end, envelope_slot_end(envelope, index));
		size_t most = 3 * (size_t) envelope->slots[index].count + 1;
		Piece small[SMALL_MERGE];
		Piece *room = most <= SMALL_MERGE ? small : take_pieces(envelope, size_class_for(most));

		if (room == NULL)
			return;
		merge_into_slot(envelope, index, line, from, to, room);
		if (room != small)
			push(&envelope->unused[size_class_for(most)], room);
		from = to;
	}
}

int64_t
envelope_piece_count(const Envelope *envelope)
{
	int64_t count = 0;

	for (int32_t i = 0; i < envelope->slot_count; i++)
		count += envelope->slots[i].count;
	return count;
}
