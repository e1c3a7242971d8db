/*
 * huge_pages.h
 *		Asking the kernel to back a large allocation with huge pages.
 *
 * The first touch of each 4 kB of fresh memory is a page fault, and for a page of terrain those
 * faults take half as long as reading its tile does.  With transparent huge pages, one fault serves
 * 2 MB.  Many Linux systems give them only to memory for which they were requested.
 */
#ifndef VIEWSHED_HUGE_PAGES_H
#define VIEWSHED_HUGE_PAGES_H

/* This is only advice.  It leaves the contents alone, and does nothing on other systems. */
extern void huge_pages_request(void *memory, size_t size);

#endif
