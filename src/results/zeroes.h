/*
 * zeroes.h
 *		Zeroing a large allocation that will mostly stay zero.
 */
#ifndef VIEWSHED_ZEROES_H
#define VIEWSHED_ZEROES_H

/* The memory must come from palloc, which makes it private to the process. */
extern void zeroes_fill(void *memory, size_t size);

#endif
