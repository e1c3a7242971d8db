/*
 * horizon_dac_stack.h
 *		Whole horizons as flat arrays of pieces, one on top of another.
 *
 * Divide and conquer (Haverkort and Toma's vis-dac) only ever merges the two newest horizons.  They
 * are therefore stacked in one array, which needs no allocation for each, and a horizon is named by
 * the index of its first piece.
 *
 * Each piece keeps the line that it was cut from, so no rounding builds up however often it is
 * merged.
 */
#ifndef VIEWSHED_HORIZON_DAC_STACK_H
#define VIEWSHED_HORIZON_DAC_STACK_H

#include <setjmp.h>

#include "engine/common/sweep.h"
#include "engine/horizon/pieces.h"

/*
 * Every t lies between these.  Each horizon ends with a "closing" piece that starts at HORIZON_END.
 */
#define HORIZON_START (-1.0)
#define HORIZON_END 2.0

typedef struct PieceStack
{
	SweepHost *host;
	size_t allowance;  /* bytes, for the old and the new array together when it grows */
	jmp_buf *overflow; /* where the stack jumps when that is not enough */
	size_t capacity;
	size_t count;
	HorizonPiece *pieces; /* moves when the stack grows */
} PieceStack;

/* Room for the piece must have been reserved. */
static inline void
piece_stack_push(PieceStack *stack, double start, HorizonLine line)
{
	ASSERT(stack->count < stack->capacity);
	stack->pieces[stack->count++] = (HorizonPiece){start, line};
}

extern PieceStack piece_stack_begin(SweepHost *host, size_t allowance, jmp_buf *overflow);

/* Makes room for so many more pieces, or jumps to *overflow if the allowance is too small. */
extern void piece_stack_reserve(PieceStack *stack, size_t more);

/* The piece that covers t, among those from "first" to before "end". */
extern const HorizonPiece *piece_stack_find(const PieceStack *stack, size_t first, size_t end,
											double t);

/* Replaces the two newest horizons, which start at these indexes, by their upper envelope. */
extern void piece_stack_merge(PieceStack *stack, size_t older, size_t newer);

#endif
