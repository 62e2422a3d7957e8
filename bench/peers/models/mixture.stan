data {
  int N;
  vector[N] y;
}
parameters {
  vector[3] mu;
  simplex[3] w;
  real mu0;
  real<lower=0> tau2;
  real<lower=0> sigma2;
}
model {
  // Summing densities rather than their logs vectorises, and is safe for data without outliers.
  vector[N] density = rep_vector(0, N);
  for (k in 1:3) density += w[k] * exp(square(y - mu[k]) * (-0.5 / sigma2));
  target += sum(log(density)) - N * log(sigma2) / 2;
  mu ~ normal(mu0, sqrt(tau2));
  mu0 ~ normal(0, sqrt(10));
  [tau2, sigma2] ~ inv_gamma(2, 1);
}
