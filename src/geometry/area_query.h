/*
 * area_query.h
 *		Asking a relation for the rows that lie in some rectangles, in a way that an index serves.
 */
#ifndef VIEWSHED_AREA_QUERY_H
#define VIEWSHED_AREA_QUERY_H

#include "server/query.h"
#include "server/relations/relation.h"

/* The least x and y, then the greatest. */
typedef struct Area
{
	double corners[2][2];
} Area;

typedef struct Areas
{
	int count; /* 0 for everywhere */
	Area *items;
} Areas;

#define EVERYWHERE ((Areas){0, NULL})

typedef struct AreaQuery
{
	Postgis *postgis;
	const char *all_rows;
	const char *overlaps; /* a condition, without its right side */
	bool has_many_rows;	  /* in any area; the caller may set it */
	bool is_view;
	bool remote; /* some of its rows are on foreign servers */
} AreaQuery;

/* "columns" and "geometry" are SQL. */
extern AreaQuery area_query(Postgis *postgis, const DemRelation *relation, const char *columns,
							const char *geometry);

/* Visits at least the rows whose bounding boxes overlap the areas, whatever their SRID. */
extern void area_query_run(const AreaQuery *query, Areas areas, RowVisitor visit, void *argument);

#endif
