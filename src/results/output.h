/*
 * output.h
 *		What a scene can be turned into: one value, or a stream of rows.
 */
#ifndef VIEWSHED_OUTPUT_H
#define VIEWSHED_OUTPUT_H

#include "results/canvas.h"
#include "results/rows.h"

extern CanvasKind output_canvas_kind(const Request *request);

/* Tells the request what a raster, or its tiles, will take. */
extern void output_plan_raster(Request *request, bool as_one);

/* Single values are made in the given context, which outlives the scene's. */
extern NullableDatum output_raster(Scene *scene, MemoryContext result_context);
extern NullableDatum output_polygon(Scene *scene, MemoryContext result_context);

/* These are done with the terrain when they return. */
extern RowStream *output_tiles(Scene *scene);
extern RowStream *output_points(Scene *scene);
extern RowStream *output_sight_lines(Scene *scene);
extern RowStream *output_intervisibility(Scene *scene);
extern RowStream *output_profile(Scene *scene);
extern RowStream *output_best_observers(Scene *scene);
extern RowStream *output_skyline(Scene *scene);

/* Stops at the first pair that sees each other. */
extern NullableDatum output_any_visible(Scene *scene, MemoryContext result_context);

#endif
