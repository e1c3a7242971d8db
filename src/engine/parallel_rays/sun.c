/*
 * sun.c
 *		The sun's place, from the largest terms of Bretagnon and Francou's VSOP87.
 *
 * What is left out, the sun's latitude included, comes to about 0.0003 degrees.
 */
#include <math.h>

#include "engine/common/metric.h"
#include "engine/parallel_rays/sun.h"

#define ARCSECOND (RADIANS_IN_A_DEGREE / 3600)
#define PARALLAX (8.794 * ARCSECOND)
#define ABERRATION (20.49 * ARCSECOND)
#define COUNT(array) ((int) (sizeof(array) / sizeof((array)[0])))

/*
 * One term of the earth's longitude: size * t^power * cos(phase + speed * t), in units of 1e-8
 * radians, with t in millennia since noon on 2000-01-01.
 */
typedef struct Vsop87Term
{
	int power;
	double size;
	double phase;
	double speed;
} Vsop87Term;

static const Vsop87Term earth_longitude[] = {
	{0, 175347046, 0, 0},
	{0, 3341656, 4.6692568, 6283.07585},
	{0, 34894, 4.6261, 12566.1517},
	{0, 3497, 2.7441, 5753.3849},
	{0, 3418, 2.8289, 3.5231},
	{0, 3136, 3.6277, 77713.7715},
	{0, 2676, 4.4181, 7860.4194},
	{0, 2343, 6.1352, 3930.2097},
	{0, 1324, 0.7425, 11506.7698},
	{0, 1273, 2.0371, 529.691},
	{0, 1199, 1.1096, 1577.3435},
	{0, 990, 5.233, 5884.927},
	{0, 902, 2.045, 26.298},
	{0, 857, 3.508, 398.149},
	{0, 780, 1.179, 5223.694},
	{0, 753, 2.533, 5507.553},
	{0, 505, 4.583, 18849.228},
	{0, 492, 4.205, 775.523},
	{0, 357, 2.92, 0.067},
	{0, 317, 5.849, 11790.629},
	{0, 284, 1.899, 796.298},
	{0, 271, 0.315, 10977.079},
	{0, 243, 0.345, 5486.778},
	{0, 206, 4.806, 2544.314},
	{0, 205, 1.869, 5573.143},
	{0, 202, 2.458, 6069.777},
	{0, 156, 0.833, 213.299},
	{0, 132, 3.411, 2942.463},
	{0, 126, 1.083, 20.775},
	{0, 115, 0.645, 0.98},
	{0, 103, 0.636, 4694.003},
	{0, 102, 0.976, 15720.839},
	{0, 102, 4.267, 7.114},
	{1, 628331966747, 0, 0},
	{1, 206059, 2.678235, 6283.07585},
	{1, 4303, 2.6351, 12566.1517},
	{1, 425, 1.59, 3.523},
	{1, 119, 5.796, 26.298},
	{1, 109, 2.966, 1577.344},
	{1, 93, 2.59, 18849.23},
	{2, 52919, 0, 0},
	{2, 8720, 1.0721, 6283.0758},
	{2, 309, 0.867, 12566.152},
	{3, 289, 5.844, 6283.076},
	{3, 35, 0, 0},
	{4, -114, 0, 0},
};

/*
 * Delta T: the seconds by which universal time lags the even time that the orbit is reckoned in.
 * It is interpolated between a few years, and is a parabola outside them.  An error of a minute
 * moves the sun by 0.0007 degrees.
 */
static double
clock_lag(double year)
{
	static const double known[][2] = {{1600, 120}, {1700, 9},  {1800, 14}, {1900, -3},
									  {2000, 64},  {2025, 69}, {2200, 442}};
	double centuries = (year - 1820) / 100;

	for (int i = 1; i < COUNT(known); i++)
		if (year >= known[i - 1][0] && year < known[i][0])
			return known[i - 1][1] + (known[i][1] - known[i - 1][1]) * (year - known[i - 1][0]) /
										 (known[i][0] - known[i - 1][0]);
	return 32 * centuries * centuries - 20;
}

/* The sun's longitude on the ecliptic, which is opposite the earth's as seen from the sun. */
static double
geometric_longitude(double millennia)
{
	double powers[] = {1, millennia, pow(millennia, 2), pow(millennia, 3), pow(millennia, 4)};
	double sum = 0;

	for (const Vsop87Term *term = earth_longitude; term < earth_longitude + COUNT(earth_longitude);
		 term++)
		sum += term->size * powers[term->power] * cos(term->phase + term->speed * millennia);
	return sum * 1e-8 + M_PI;
}

static double
angle_at(double degrees, double per_century, double centuries)
{
	return (degrees + per_century * centuries) * RADIANS_IN_A_DEGREE;
}

SunPlace
sun_place(double time)
{
	/* The theories count from noon, and t is in centuries. */
	double days = time - 0.5;
	double t = (days + clock_lag(2000 + days / DAYS_IN_A_YEAR) / 86400) / (100 * DAYS_IN_A_YEAR);
	double node = angle_at(125.04452, -1934.136261, t);
	double twice_sun = 2 * angle_at(280.4665, 36000.7698, t);
	double twice_moon = 2 * angle_at(218.3165, 481267.8813, t);
	double nutation = ARCSECOND * (-17.2 * sin(node) - 1.32 * sin(twice_sun) -
								   0.23 * sin(twice_moon) + 0.21 * sin(2 * node));
	double obliquity =
		ARCSECOND * (84381.448 - 46.815 * t + 0.001813 * t * t * t + 9.2 * cos(node) +
					 0.57 * cos(twice_sun) + 0.1 * cos(twice_moon));
	double longitude = geometric_longitude(t / 10) + nutation -
					   ABERRATION * (1 + 0.0167 * cos(angle_at(357.529, 35999.05, t)));
	double right_ascension = atan2(sin(longitude) * cos(obliquity), cos(longitude));

	/* Sidereal time, less the whole turn that each day has in it. */
	double mean_sun =
		(280.46061837 + 0.98564736629 * days + 0.000387933 * t * t) * RADIANS_IN_A_DEGREE +
		nutation * cos(obliquity);

	return (SunPlace){asin(sin(obliquity) * sin(longitude)),
					  remainder(mean_sun - right_ascension, 2 * M_PI)};
}

/* Turns the sun's hour angle and declination into a unit vector east, north and up. */
SunPosition
sun_position(SunPlace place, double time, double longitude, double latitude)
{
	double hour_angle = 2 * M_PI * (time - floor(time) - 0.5) + place.lead + longitude;
	double outwards = cos(place.declination) * cos(hour_angle);
	double east = -cos(place.declination) * sin(hour_angle);
	double north = sin(place.declination) * cos(latitude) - outwards * sin(latitude);
	double up = sin(place.declination) * sin(latitude) + outwards * cos(latitude);

	return (SunPosition){fmod(atan2(east, north) + 2 * M_PI, 2 * M_PI),
						 atan2(up - PARALLAX, sqrt(east * east + north * north))};
}

double
sun_noon(double day, double longitude)
{
	double mean_noon = day + 0.5 - remainder(longitude, 2 * M_PI) / (2 * M_PI);

	return mean_noon - sun_place(mean_noon).lead / (2 * M_PI);
}
