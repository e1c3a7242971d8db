/*
 * area_query.h
 *		Asking a relation for the rows that lie in some rectangles, in a way that an index serves.
 *
 * Tiles and screens are both found by their bounding boxes.  Which form of that condition is fast
 * depends on whether the relation is a table, a view or on a foreign server, and is settled here.
 */
#ifndef VIEWSHED_AREA_QUERY_H
#define VIEWSHED_AREA_QUERY_H

#include "server/query.h"
#include "server/relations/relation.h"

/* A rectangle in the coordinates of some SRID: the least x and y, then the greatest. */
typedef struct Rectangle
{
	double corners[2][2];
} Rectangle;

typedef struct Rectangles
{
	int count; /* 0 for everywhere */
	Rectangle *items;
} Rectangles;

#define EVERYWHERE ((Rectangles){0, NULL})

typedef struct AreaQuery
{
	Postgis *postgis;
	const char *all_rows;
	const char *overlaps; /* a condition, without its right side */
	bool has_many_rows;	  /* the caller sets this if it expects many in a rectangle */
	bool is_geography;	  /* the caller sets this if the rows are compared as geographies */
	bool is_view;
	bool remote; /* some of its rows are on foreign servers */
} AreaQuery;

/* "columns" and "geometry" are SQL expressions, in which the caller has quoted all names. */
extern AreaQuery area_query(Postgis *postgis, const DemRelation *relation, const char *columns,
							const char *geometry);

/* Visits at least the rows whose bounding boxes overlap the areas, whatever their SRID. */
extern void area_query_run(const AreaQuery *query, Rectangles areas, RowVisitor visit,
						   void *argument);

#endif
