data { int N; vector[N] y; }
parameters { real intercept; vector[2] phi; real<lower=0> sigma2; }
model {
  sigma2 ~ inv_gamma(3, 2);
  append_row(intercept, phi) ~ normal(0.1, sqrt(0.5 * sigma2));
  for (t in 3:N) y[t] ~ normal(intercept + phi[1] * y[t - 1] + phi[2] * y[t - 2], sqrt(sigma2));
}
