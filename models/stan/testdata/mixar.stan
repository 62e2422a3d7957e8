data { int N; vector[N] y; }
parameters { simplex[2] w; vector[2] intercept; matrix[2, 1] phi; vector<lower=0>[2] sigma2; }
model {
  w ~ dirichlet([2, 2]');
  sigma2 ~ inv_gamma(3, 2);
  intercept ~ normal(0.1, sqrt(10 * sigma2));
  phi[, 1] ~ normal(0.1, sqrt(10 * sigma2));
  for (t in 2:N) {
    vector[2] regimes = log(w);
    for (k in 1:2) regimes[k] += normal_lpdf(y[t] | intercept[k] + phi[k, 1] * y[t - 1], sqrt(sigma2[k]));
    target += log_sum_exp(regimes);
  }
}
