/*
 * detoast.h
 *		Fetching and decompressing a raster.
 */
#ifndef VIEWSHED_DETOAST_H
#define VIEWSHED_DETOAST_H

/* The whole value, aligned for doubles; it may be the argument itself. */
extern struct varlena *detoast_raster(struct varlena *datum);

#endif
