/*
 * sheet.h
 *		A box of cells in memory, row by row: a page, a part of one, or a whole raster's pixels.
 */
#ifndef VIEWSHED_SHEET_H
#define VIEWSHED_SHEET_H

#include "engine/common/cells.h"

typedef struct Sheet
{
	char *first; /* the cell at the corner of the box */
	size_t cell_size;
	size_t row_size;
	CellBox box;
} Sheet;

static inline Sheet
sheet_over(void *cells, size_t cell_size, CellBox box)
{
	return (Sheet){cells, cell_size, (size_t) (box.x1 - box.x0) * cell_size, box};
}

static inline void *
sheet_cell(const Sheet *sheet, int32 x, int32 y)
{
	ASSERT(cells_contain(sheet->box, x, y));
	return sheet->first + (size_t) (y - sheet->box.y0) * sheet->row_size +
		   (size_t) (x - sheet->box.x0) * sheet->cell_size;
}

#endif
