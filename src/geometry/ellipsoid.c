/*
 * ellipsoid.c
 *		Vincenty's solution of the inverse problem, which is right to a tenth of a millimetre.
 *
 * PostGIS solves it too, but only for a pair of geographies at a time, whose SRID
 * must name the ellipsoid.  A projected system has no such SRID to offer.
 */
#include <math.h>

#include "engine/common/metric.h"
#include "geometry/ellipsoid.h"

#define MOST_ITERATIONS 40

/* A geodesic's image on the auxiliary sphere, where latitudes are the reduced ones. */
typedef struct GreatArc
{
	double east; /* the sine of the arc, in parts as it starts */
	double north;
	double sine;
	double cosine;
	double angle;
	double axis_sine; /* of its azimuth at the equator */
	double tilt;	  /* that azimuth's cosine, squared */
	double middle;	  /* the cosine of twice the arc from the equator to its middle */
} GreatArc;

/* Gives the sine and the cosine. */
static void
reduce_latitude(double flattening, double latitude, double reduced[2])
{
	double sine = (1 - flattening) * sin(latitude);
	double cosine = cos(latitude);
	double length = sqrt(sine * sine + cosine * cosine);

	reduced[0] = sine / length;
	reduced[1] = cosine / length;
}

static GreatArc
arc_between(const double from[2], const double to[2], double longitude)
{
	GreatArc arc = {.east = to[1] * sin(longitude),
					.north = from[1] * to[0] - from[0] * to[1] * cos(longitude),
					.cosine = from[0] * to[0] + from[1] * to[1] * cos(longitude)};

	arc.sine = sqrt(arc.east * arc.east + arc.north * arc.north);
	arc.angle = atan2(arc.sine, arc.cosine);
	arc.axis_sine = from[1] * arc.east / arc.sine;
	arc.tilt = 1 - arc.axis_sine * arc.axis_sine;
	arc.middle = arc.tilt > 0 ? arc.cosine - 2 * from[0] * to[0] / arc.tilt : 0;
	return arc;
}

/* By how much the longitude on the sphere exceeds that on the ellipsoid. */
static double
longitude_excess(double f, const GreatArc *arc)
{
	double c = f / 16 * arc->tilt * (4 + f * (4 - 3 * arc->tilt));
	double wave = arc->middle + c * arc->cosine * (2 * arc->middle * arc->middle - 1);

	return (1 - c) * f * arc->axis_sine * (arc->angle + c * arc->sine * wave);
}

static double
length_of(Ellipsoid ellipsoid, const GreatArc *arc)
{
	double ratio = 1 - ellipsoid.flattening;
	double u = arc->tilt * (1 / (ratio * ratio) - 1);
	double a = 1 + u / 16384 * (4096 + u * (-768 + u * (320 - 175 * u)));
	double b = u / 1024 * (256 + u * (-128 + u * (74 - 47 * u)));
	double m = arc->middle;
	double wave = arc->cosine * (2 * m * m - 1) -
				  b / 6 * m * (4 * arc->sine * arc->sine - 3) * (4 * m * m - 3);

	return ellipsoid.semi_major * ratio * a * (arc->angle - b * arc->sine * (m + b / 4 * wave));
}

bool
ellipsoid_geodesic(Ellipsoid ellipsoid, const double from[2], const double to[2], double *length,
				   double *azimuth)
{
	double start[2];
	double end[2];
	double excess = 0;

	reduce_latitude(ellipsoid.flattening, from[1], start);
	reduce_latitude(ellipsoid.flattening, to[1], end);
	for (int i = 0; i < MOST_ITERATIONS; i++)
	{
		GreatArc arc = arc_between(start, end, to[0] - from[0] + excess);
		double next = longitude_excess(ellipsoid.flattening, &arc);

		if (fabs(next - excess) <= 1e-11 * arc.angle)
		{
			*length = length_of(ellipsoid, &arc);
			*azimuth = atan2(arc.east, arc.north) / RADIANS_IN_A_DEGREE;
			return true;
		}
		excess = next;
	}
	return false;
}
