/*
 * horizon_dac_stack.c
 *		Merging two horizons in one pass over both.
 */
#include "engine/horizon/horizon_dac_stack.h"

/* Real terrain stays well within this many bytes, so the stack seldom has to grow. */
#define FIRST_STACK_MEMORY ((size_t) 1 << 20)

PieceStack
piece_stack_begin(SweepHost *host, size_t allowance, jmp_buf *overflow)
{
	PieceStack stack = {.host = host, .allowance = allowance, .overflow = overflow};

	stack.capacity = LESSER(allowance, FIRST_STACK_MEMORY) / sizeof(HorizonPiece);
	stack.pieces = host->alloc(host, stack.capacity * sizeof(HorizonPiece));
	return stack;
}

void
piece_stack_reserve(PieceStack *stack, size_t more)
{
	SweepHost *host = stack->host;
	size_t capacity = 2 * (stack->count + more);
	size_t both = (stack->capacity + capacity) * sizeof(HorizonPiece);
	HorizonPiece *pieces;

	if (stack->count + more <= stack->capacity)
		return;
	if (both > stack->allowance)
		longjmp(*stack->overflow, 1);
	pieces = host->alloc(host, capacity * sizeof(HorizonPiece));
	memcpy(pieces, stack->pieces, stack->count * sizeof(HorizonPiece));
	host->free(host, stack->pieces);
	stack->pieces = pieces;
	stack->capacity = capacity;
}

const HorizonPiece *
piece_stack_find(const PieceStack *stack, size_t first, size_t end, double t)
{
	ASSERT(first < end && end <= stack->count);
	return pieces_find(&stack->pieces[first], end - first, t);
}

/*
 * Appends a piece of a line from "start" on, unless the last piece is of that line already.
 * Returns the piece that is now the last.
 */
static inline HorizonPiece *
continue_with(HorizonPiece *last, double start, const HorizonLine *line)
{
	if (same_line(&last->line, line))
		return last;
	last[1] = (HorizonPiece){start, *line};
	return last + 1;
}

/* Appends the higher of two lines over [from, to), which takes two pieces if they cross there. */
static inline HorizonPiece *
append_higher(HorizonPiece *last, const HorizonLine *a, const HorizonLine *b, double from,
			  double to)
{
	double lead_from = line_at(a, from) - line_at(b, from);
	double lead_to = line_at(a, to) - line_at(b, to);
	bool a_first = lead_from == 0 ? lead_to >= 0 : lead_from > 0;

	last = continue_with(last, from, a_first ? a : b);
	if (a_first ? lead_to < 0 : lead_to > 0)
	{
		double crossing = lines_cross(from, to, lead_from, lead_to);

		if (crossing < to)
			last = continue_with(last, crossing, a_first ? b : a);
	}
	return last;
}

void
piece_stack_merge(PieceStack *stack, size_t older, size_t newer)
{
	const HorizonPiece *a;
	const HorizonPiece *b;
	HorizonPiece *merged;
	HorizonPiece *last;
	double from;

	/* Often the newer horizon is only one gap and its closing piece. */
	if (stack->count - newer == 2)
	{
		stack->count = newer;
		return;
	}
	ASSERT(older < newer && newer < stack->count);
	ASSERT(stack->pieces[newer - 1].start == HORIZON_END);
	piece_stack_reserve(stack, 2 * (stack->count - older));
	from = stack->pieces[older].start;
	a = &stack->pieces[older];
	b = piece_stack_find(stack, newer, stack->count, from);
	last = &stack->pieces[stack->count];
	*last = (HorizonPiece){0, {0, NAN, 0}}; /* equals no line, and is dropped below */
	merged = last + 1;
	while (from < HORIZON_END)
	{
		double to = LESSER(a[1].start, b[1].start);

		last = append_higher(last, &a->line, &b->line, from, to);
		a += a[1].start == to;
		b += b[1].start == to;
		from = to;
	}
	stack->count = older + (last + 1 - merged);
	memmove(&stack->pieces[older], merged, (stack->count - older) * sizeof(HorizonPiece));
	piece_stack_push(stack, HORIZON_END, NO_LINE);
}
