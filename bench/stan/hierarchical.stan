// A regression whose intercept and slope vary by group, in the non-centred form.
data {
  int<lower=1> N;
  int<lower=1> J;
  int<lower=1, upper=J> group[N];
  vector[N] x;
  vector[N] y;
}
parameters {
  vector[2] mu;
  vector<lower=0>[2] tau;
  vector[J] z_intercept;
  vector[J] z_slope;
  real<lower=0> sigma;
}
model {
  vector[J] intercept = mu[1] + tau[1] * z_intercept;
  vector[J] slope = mu[2] + tau[2] * z_slope;
  mu ~ normal(0, 5);
  tau ~ normal(0, 2);
  sigma ~ normal(0, 2);
  z_intercept ~ std_normal();
  z_slope ~ std_normal();
  y ~ normal(intercept[group] + slope[group] .* x, sigma);
}
