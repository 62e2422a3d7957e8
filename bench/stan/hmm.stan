// A hidden Markov model with two states, which the forward algorithm sums out.
data {
  int<lower=1> N;
  vector[N] y;
}
parameters {
  ordered[2] mu;
  real<lower=0> sigma;
  vector<lower=0, upper=1>[2] stay;
}
model {
  vector[2] log_stay = log(stay);
  vector[2] log_leave = log1m(stay);
  vector[2] forward = rep_vector(0, 2);
  mu ~ normal([-1, 1]', 2);
  sigma ~ lognormal(0, 0.5);
  stay ~ beta(4, 2);
  for (t in 1:N) {
    vector[2] before = forward;
    for (k in 1:2) {
      forward[k] = log_sum_exp(before[k] + log_stay[k], before[3 - k] + log_leave[3 - k]) + normal_lpdf(y[t] | mu[k], sigma);
    }
  }
  target += log_sum_exp(forward);
}
