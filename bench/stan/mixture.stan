// Three normal components, told apart by the order of their means.
data {
  int<lower=1> N;
  vector[N] y;
}
parameters {
  ordered[3] mu;
  vector<lower=0>[3] sigma;
  simplex[3] w;
}
model {
  vector[3] log_w = log(w);
  mu ~ normal([-3, 0, 3]', 2);
  sigma ~ lognormal(0, 0.5);
  w ~ dirichlet([4, 4, 4]');
  for (i in 1:N) {
    vector[3] parts = log_w;
    for (k in 1:3) parts[k] += normal_lpdf(y[i] | mu[k], sigma[k]);
    target += log_sum_exp(parts);
  }
}
