/*
 * sun.h
 *		Where the sun stands, seen from the earth's surface without refraction.
 *
 * Times are days of universal time since 2000-01-01 00:00, and angles radians.
 */
#ifndef VIEWSHED_SUN_H
#define VIEWSHED_SUN_H

#define SUN_FIRST_YEAR (-2000)
#define SUN_LAST_YEAR 6000
#define DAYS_IN_A_YEAR 365.25

/* The sun over the whole earth, at one time. */
typedef struct SunPlace
{
	double declination;
	double lead; /* of its hour angle over the mean sun's: the equation of time */
} SunPlace;

typedef struct SunPosition
{
	double azimuth; /* clockwise from north, from 0 to 2 pi */
	double altitude;
} SunPosition;

extern SunPlace sun_place(double time);
extern SunPosition sun_position(SunPlace place, double time, double longitude, double latitude);

/* When the sun crosses a longitude's meridian on a day, which is given by its start. */
extern double sun_noon(double day, double longitude);

#endif
