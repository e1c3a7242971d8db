/*
 * brute_force.c
 *		The reference as a command, for checking results on real terrain.
 *
 * Files are raw arrays in the machine's byte order, so that NumPy and GDAL read
 * and write them with no library on this side.
 */
#include <getopt.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "reference.h"

#define EARTH_RADIUS 6378137.0
#define OUT_OF_RANGE 255

static const char usage[] =
	"usage: brute_force --size COLUMNS,ROWS --observer COLUMN,ROW [options] GRID OUTPUT\n"
	"\n"
	"GRID holds float64 elevations row by row, north first, with NaN for voids.\n"
	"OUTPUT gets a byte for each cell: 1 visible, 0 hidden, 255 void or out of range.\n"
	"\n"
	"  --cell-size WIDTH[,HEIGHT]  metres (1)\n"
	"  --observer-height METRES    above the ground (1.75)\n"
	"  --eye METRES                the eye's elevation instead\n"
	"  --target-height METRES      (0)\n"
	"  --max-distance METRES       (no limit)\n"
	"  --refraction COEFFICIENT    (1/7)\n"
	"  --no-curvature\n"
	"  --model NAME                gridlines (default), layers or cells\n"
	"  --heights                   write required heights as float64, NaN out of range\n"
	"  --samples FILE              only these cells, in order: a \"COLUMN ROW\" on each line\n";

typedef struct Request
{
	ReferenceScene scene;
	double observer_height;
	double refraction;
	bool has_observer;
	bool flat;
	bool heights;
	const char *samples;
} Request;

static _Noreturn void
fail(const char *problem, const char *subject)
{
	fprintf(stderr, "brute_force: %s: %s\n", problem, subject);
	exit(1);
}

/* Reads "A,B" or "A B"; a lone number stands for both. */
static void
parse_pair(const char *text, double pair[2])
{
	char *end;

	pair[0] = pair[1] = strtod(text, &end);
	if (end != text && (*end == ',' || *end == ' '))
		pair[1] = strtod(end + 1, &end);
	if (end == text || (*end != '\0' && *end != '\n'))
		fail("not a number", text);
}

static ReferenceModel
parse_model(const char *name)
{
	static const char *const names[] = {"gridlines", "layers", "cells"};

	for (int model = REFERENCE_GRIDLINES; model <= REFERENCE_CELLS; model++)
		if (strcmp(name, names[model]) == 0)
			return (ReferenceModel) model;
	fail("no such model", name);
}

static void
set_numbers(Request *request, int option, const char *text)
{
	ReferenceScene *scene = &request->scene;
	double pair[2];

	parse_pair(text, pair);
	switch (option)
	{
		case 's':
			scene->width = (int) pair[0];
			scene->height = (int) pair[1];
			break;
		case 'o':
			scene->x = (int) pair[0];
			scene->y = (int) pair[1];
			request->has_observer = true;
			break;
		case 'c':
			scene->east[0] = pair[0];
			scene->north[1] = -pair[1];
			break;
		case 'h':
			request->observer_height = pair[0];
			break;
		case 'e':
			scene->eye = pair[0];
			break;
		case 't':
			scene->target_height = pair[0];
			break;
		case 'd':
			scene->max_distance = pair[0];
			break;
		default:
			request->refraction = pair[0];
	}
}

static Request
parse_arguments(int argc, char **argv)
{
	static const struct option options[] = {{"size", required_argument, NULL, 's'},
											{"observer", required_argument, NULL, 'o'},
											{"cell-size", required_argument, NULL, 'c'},
											{"observer-height", required_argument, NULL, 'h'},
											{"eye", required_argument, NULL, 'e'},
											{"target-height", required_argument, NULL, 't'},
											{"max-distance", required_argument, NULL, 'd'},
											{"refraction", required_argument, NULL, 'r'},
											{"no-curvature", no_argument, NULL, 'F'},
											{"model", required_argument, NULL, 'M'},
											{"heights", no_argument, NULL, 'H'},
											{"samples", required_argument, NULL, 'S'},
											{NULL, 0, NULL, 0}};
	Request request = {
		.scene = reference_scene(NULL, 0, 0), .observer_height = 1.75, .refraction = 1.0 / 7};
	int option;

	request.scene.eye = NAN;
	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1 && option != '?')
	{
		if (option == 'F')
			request.flat = true;
		else if (option == 'H')
			request.heights = true;
		else if (option == 'M')
			request.scene.model = parse_model(optarg);
		else if (option == 'S')
			request.samples = optarg;
		else
			set_numbers(&request, option, optarg);
	}
	if (option == '?' || argc - optind != 2 || request.scene.width <= 0 ||
		request.scene.height <= 0 || !request.has_observer)
	{
		fputs(usage, stderr);
		exit(2);
	}
	request.scene.sag = request.flat ? 0 : (1 - request.refraction) / (2 * EARTH_RADIUS);
	return request;
}

static FILE *
open_file(const char *path, const char *mode)
{
	FILE *file = fopen(path, mode);

	if (file == NULL)
		fail("cannot open", path);
	return file;
}

static double *
allocate_grid(size_t count)
{
	double *cells = malloc(count * sizeof(double));

	if (cells == NULL)
		fail("out of memory", "the grid is too large");
	return cells;
}

static double *
read_grid(const char *path, size_t count)
{
	FILE *file = open_file(path, "rb");
	double *cells = allocate_grid(count);

	if (fread(cells, sizeof(double), count, file) != count || fgetc(file) != EOF)
		fail("the file's length does not match --size", path);
	fclose(file);
	return cells;
}

static void
write_answer(const Request *request, int x, int y, FILE *output)
{
	ReferenceAnswer answer = reference_answer(&request->scene, x, y);

	if (request->heights)
		fwrite(&answer.height, sizeof(answer.height), 1, output);
	else
		fputc(answer.in_range ? answer.visible : OUT_OF_RANGE, output);
}

static void
write_samples(const Request *request, FILE *output)
{
	FILE *samples = open_file(request->samples, "r");
	char line[100];

	while (fgets(line, sizeof(line), samples))
	{
		double cell[2];

		parse_pair(line, cell);
		write_answer(request, (int) cell[0], (int) cell[1], output);
	}
	fclose(samples);
}

int
main(int argc, char **argv)
{
	Request request = parse_arguments(argc, argv);
	ReferenceScene *scene = &request.scene;
	size_t count = (size_t) scene->width * scene->height;
	double *cells = read_grid(argv[optind], count);
	double *obstacles = allocate_grid(count);
	FILE *output;

	scene->cells = cells;
	if (isnan(scene->eye))
		scene->eye = reference_ground(scene, scene->x, scene->y) + request.observer_height;
	if (isnan(scene->eye))
		fail("no ground under the observer", "give --eye");
	reference_obstacles(scene, obstacles);
	scene->obstacles = obstacles;
	output = open_file(argv[optind + 1], "wb");
	if (request.samples)
		write_samples(&request, output);
	else
		for (int y = 0; y < scene->height; y++)
			for (int x = 0; x < scene->width; x++)
				write_answer(&request, x, y, output);
	if (ferror(output) || fclose(output) != 0)
		fail("cannot write", argv[optind + 1]);
	free(obstacles);
	free(cells);
	return 0;
}
