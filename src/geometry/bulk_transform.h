/*
 * bulk_transform.h
 *		Transforming very many places that lie close together, such as the corners of a town's
 *houses.
 *
 * PROJ takes several times as long for a vertex as all else that is done with it.  So the plane is
 * cut into fixed squares of a few kilometres, PROJ is asked for a few places in each square that is
 * met, and the vertices are interpolated between those by a cubic.
 */
#ifndef VIEWSHED_BULK_TRANSFORM_H
#define VIEWSHED_BULK_TRANSFORM_H

#include "geometry/crs.h"
#include "geometry/grid.h"

typedef struct BulkTransform BulkTransform;

/* Its places are PROJ's to within a ten-millionth of a cell.  pfree() it when done. */
extern BulkTransform *bulk_transform_create(const Crs *from, const Grid *to);

/* Transforms places where they are.  A place that cannot be transformed becomes NaN. */
extern void bulk_transform_apply(BulkTransform *transform, double (*places)[2], size_t count);

#endif
