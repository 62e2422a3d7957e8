// The states are parameters here, so that nothing is shared with the built-in model's filter.
data { int N; vector[N] y; }
parameters { real alpha; real<lower=-1, upper=1> beta; real<lower=0> omega2, sigma2; vector[N + 1] x; }
model {
  alpha ~ normal(0.1, 1);
  beta ~ normal(0.2, sqrt(0.5));
  {omega2, sigma2} ~ inv_gamma(6, 4);
  x[1] ~ normal(0.5, 2);
  x[2:] ~ normal(alpha + beta * x[:N], sqrt(omega2));
  y ~ normal(x[2:], sqrt(sigma2));
}
