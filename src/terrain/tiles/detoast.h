/*
 * detoast.h
 *		Fetching and decompressing a raster, and which processes are able to.
 *
 * Decompressing tiles is much of what a call costs, and the server's pglz decoder is slow and
 * answers no interrupts.  So rasters are detoasted here, with the decoder of formats/pglz.h.
 * Other methods of compression are left to the server.
 */
#ifndef VIEWSHED_DETOAST_H
#define VIEWSHED_DETOAST_H

/* Returns the whole value, aligned for doubles.  That may be the argument itself. */
extern struct varlena *detoast_raster(struct varlena *datum);

/* Is the value in a temporary table's TOAST table, which no kind of worker can read? */
extern bool detoast_needs_leader(const struct varlena *datum);

/*
 * Is the value in a TOAST table that this transaction made or rebuilt?  Only a worker that shares
 * the transaction can read it then.
 */
extern bool detoast_needs_session(const struct varlena *datum);

/* CHECK_FOR_INTERRUPTS() as a function, to be passed to code that has no server headers. */
extern void answer_interrupts(void);

#endif
