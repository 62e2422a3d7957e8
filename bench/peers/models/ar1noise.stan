data {
  int N;
  vector[N] y;
}
parameters {
  real alpha;
  real<lower=-1, upper=1> beta;
  real<lower=0> omega2;
  real<lower=0> sigma2;
}
model {
  // The Kalman filter sums the states out.
  vector[N] ahead;
  vector[N] spread;
  real level = 0;
  real doubt = 10;
  for (t in 1:N) {
    real kept;
    ahead[t] = alpha + beta * level;
    spread[t] = square(beta) * doubt + omega2 + sigma2;
    kept = sigma2 / spread[t];
    level = y[t] - kept * (y[t] - ahead[t]);
    doubt = (1 - kept) * sigma2;
  }
  y ~ normal(ahead, sqrt(spread));
  alpha ~ normal(0, sqrt(10));
  beta ~ std_normal();
  [omega2, sigma2] ~ inv_gamma(2, 0.1);
}
