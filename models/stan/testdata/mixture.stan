data { int N; vector[N] y; }
parameters { ordered[2] mu; simplex[2] w; vector<lower=0>[2] sigma2; real mu0; real<lower=0> tau2; }
model {
  w ~ dirichlet([2, 2]');
  mu ~ normal(mu0, sqrt(tau2));
  mu0 ~ normal(1, 2);
  tau2 ~ inv_gamma(4, 9);
  sigma2 ~ inv_gamma(3, 2);
  for (value in y) {
    target += log_mix(w[1], normal_lpdf(value | mu[1], sqrt(sigma2[1])), normal_lpdf(value | mu[2], sqrt(sigma2[2])));
  }
}
