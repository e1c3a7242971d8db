/*
 * detoast.h
 *		Fetching and decompressing a raster.
 */
#ifndef VIEWSHED_DETOAST_H
#define VIEWSHED_DETOAST_H

/* The whole value, aligned for doubles; it may be the argument itself. */
extern struct varlena *detoast_raster(struct varlena *datum);

/* For plain C, which cannot name the server's macro. */
extern void answer_interrupts(void);

#endif
