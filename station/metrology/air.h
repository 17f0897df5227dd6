/* Figures of moist air, from its temperature and relative humidity. */
#pragma once

/* Returns the wet-bulb temperature at sea level by Stull's fit (2011), within 1 K for 5 to 99 %RH and up to 50 degC. */
double air_wet_bulb_c(double celsius, double humidity_percent);
/* Returns the dew point over water, by the Magnus formula with Sonntag's constants of 1990. */
double air_dew_point_c(double celsius, double humidity_percent);
