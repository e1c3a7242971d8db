/*
 * detoast.h
 *		Fetching and decompressing a raster.
 */
#ifndef VIEWSHED_DETOAST_H
#define VIEWSHED_DETOAST_H

/* The whole value, aligned for doubles; it may be the argument itself. */
extern struct varlena *detoast_raster(struct varlena *datum);

/* The same, but it may use some room of just its size. */
extern struct varlena *detoast_raster_into(struct varlena *datum, void *room, size_t room_size);

/* Is it in a TOAST table that this transaction made or rebuilt, so that others cannot read it? */
extern bool detoast_needs_session(const struct varlena *datum);

/* For plain C, which cannot name the server's macro. */
extern void answer_interrupts(void);

#endif
