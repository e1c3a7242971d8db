/*
 * bulk_transform.h
 *		Transforming very many places that lie close together.
 *
 * PROJ takes several times as long for a vertex as all else that is done with it.  So
 * it is asked for a cubic over each fixed square of a few kilometres that has any.
 */
#ifndef VIEWSHED_BULK_TRANSFORM_H
#define VIEWSHED_BULK_TRANSFORM_H

#include "geometry/reprojection.h"

typedef struct BulkTransform BulkTransform;

/* Its places are PROJ's to within a ten-millionth of a cell.  pfree() it when done. */
extern BulkTransform *bulk_transform_create(const Crs *from, const Grid *to);

/* As reprojection_apply(), but with no jump in longitude from one place to the next. */
extern void bulk_transform_apply(BulkTransform *transform, double (*places)[2], size_t count);

#endif
