// The position of an earthquake, from its distances to several stations. If the stations lie nearly on a
// line, the mirror image of a position fits almost as well, and the posterior has two modes.
data {
  int<lower=1> N;
  vector[N] station_east;   // in km, like all the rest
  vector[N] station_north;
  vector[N] km_away;        // measured with an sd of 1
}
parameters {
  real east;
  real north;
}
model {
  east ~ normal(0, 100);
  north ~ normal(0, 100);
  km_away ~ normal(hypot(station_east - east, station_north - north), 1);
}
