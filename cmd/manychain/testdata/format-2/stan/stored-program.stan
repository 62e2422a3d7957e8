// A straight line with an intercept for each group.
functions {
  #include lines.stanfunctions
}
data {
  int<lower=1> N, J;
  array[N] int<lower=1, upper=J> group;
  vector[N] x, y;
  real<lower=0> noise;
}
transformed data {
  real shift = normal_rng(0, 1);
}
parameters {
  vector[J] level;
  real slope;
}
transformed parameters {
  vector[N] fit = line(level[group], slope, x);
}
model {
  y ~ normal(fit, noise);
}
generated quantities {
  real shifted = slope + shift;
  real y_new = normal_rng(level[1], noise);
}
