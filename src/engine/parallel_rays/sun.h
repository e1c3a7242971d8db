/*
 * sun.h
 *		Where the sun stands, seen from the earth's surface without refraction.
 *
 * Times are in days of universal time since 2000-01-01 00:00, and angles are in radians.
 */
#ifndef VIEWSHED_SUN_H
#define VIEWSHED_SUN_H

#define SUN_FIRST_YEAR (-2000)
#define SUN_LAST_YEAR 6000
#define DAYS_IN_A_YEAR 365.25

/* Where the sun is at one time, for the whole earth. */
typedef struct SunPlace
{
	double declination;
	double lead; /* the equation of time: its hour angle less the mean sun's */
} SunPlace;

/* Where the sun appears from one place. */
typedef struct SunPosition
{
	double azimuth; /* clockwise from north, from 0 to 2 pi */
	double altitude;
} SunPosition;

extern SunPlace sun_place(double time);
extern SunPosition sun_position(SunPlace place, double time, double longitude, double latitude);

/* The time at which the sun crosses a longitude's meridian, on the day that starts at "day". */
extern double sun_noon(double day, double longitude);

#endif
