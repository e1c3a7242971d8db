/*
 * kernels.h
 *		The hot loops, in one version for each instruction set.
 *
 * All versions do the same IEEE operations in the same order, so the choice
 * changes no result.
 */
#ifndef VIEWSHED_KERNELS_H
#define VIEWSHED_KERNELS_H

#include <string.h>

#include "sweep/common/octant.h"
#include "sweep/common/pixels.h"

#if defined(__x86_64__) && defined(__GNUC__)
#define HAVE_X86_KERNELS 1
#endif

typedef enum VectorLevel
{
	VECTOR_PORTABLE,
	VECTOR_AVX2,
	VECTOR_AVX512
} VectorLevel;

/* Vector code may read this many bounds past the last slot. */
#define SLOT_PADDING 8

/* How low and how high a horizon gets in each of its equal slots of t. */
typedef struct SlotBounds
{
	double start; /* covers start <= t < end */
	double end;
	double resolution;	/* slots for each unit of t: a power of two */
	int32_t first_slot; /* floor(start * resolution) */
	int32_t slot_count;
	double *floors;
	double *ceilings;
} SlotBounds;

/* The slot that holds t, or the nearest. */
static inline int32_t
slot_holding(const SlotBounds *bounds, double t)
{
	double within = LESSER(GREATER(t, bounds->start), bounds->end);
	int32_t slot = (int32_t) (within * bounds->resolution) - bounds->first_slot;

	return LESSER(slot, bounds->slot_count - 1);
}

/* In a PatchRow the block's own points start at an aligned place, after the rim's. */
#define PATCH_FIRST 8
#define PATCH_RIM (PATCH_FIRST - 1)
#define PATCH_WIDTH (PATCH_FIRST + BLOCK_SIDE)

typedef struct PatchRow
{
	_Alignas(64) double h[PATCH_WIDTH]; /* stored elevations, then projected heights */
	double t[PATCH_WIDTH];
	double floor[PATCH_WIDTH]; /* of the envelope's slot at t */
	uint32_t shaded;		   /* this layer's edges that lie under those before them */
} PatchRow;

/* A block and its rim on the two sides that face the observer, in octant order. */
typedef struct Patch
{
	int32_t layer; /* of the block's first cell */
	int32_t offset;
	PatchRow rows[1 + BLOCK_SIDE]; /* the rim's layer, then the block's */
} Patch;

/* What is left to do in one layer of a block: a bit for each offset. */
typedef struct RowWork
{
	uint32_t in_sector;
	uint32_t seen;		   /* visible for sure */
	uint32_t unsure;	   /* visible if above the envelope's pieces */
	uint32_t layer_edges;  /* the near layer edge may have to join the envelope */
	uint32_t radial_edges; /* and the near radial edge */
} RowWork;

/* What a pass over a page's cells finds, beside the peaks. */
typedef struct PageFacts
{
	int32_t valid_cells;
	float lowest;
	float highest;
} PageFacts;

typedef struct Kernels
{
	/* Pixels to a page's floats or doubles; with "merge", the highest valid value stays. */
	void (*convert)(const PixelFormat *format, const void *pixels, size_t count, bool wide,
					bool merge, void *cells);

	PageFacts (*find_peaks)(ElevationPage *page);

	/* Copies a block whose first cell and steps in layer and offset are given. */
	void (*load_block)(const ElevationPage *page, int first, int layer_step, int offset_step,
					   Patch *patch);

	/* Turns a patch's stored elevations into relief / layer. */
	void (*project)(const View *view, const Octant *octant, Patch *patch);

	double (*least)(const double *values, int32_t count);

	/* Fills in t and floor. */
	void (*place_row)(const SlotBounds *bounds, int32_t layer, int32_t offset, PatchRow *row);

	/* Places a row and compares it with the one before and with the envelope's bounds. */
	RowWork (*classify_row)(const SlotBounds *bounds, const View *view, int32_t layer,
							int32_t offset, PatchRow *row);
} Kernels;

/* The version in use: the portable one until another is chosen. */
extern const Kernels *kernels;

extern const Kernels portable_kernels;
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;

/* Uses the best version up to this level that the processor has, and says which. */
extern VectorLevel kernels_choose(VectorLevel most);

#endif
