// The waits of Old Faithful as a mixture of two normals. Nothing tells the components apart, so the
// chains number them in different orders.
data {
  int<lower=1> N;
  vector[N] waiting;
}
parameters {
  vector[2] mu;
  vector<lower=0>[2] sigma;
  real<lower=0, upper=1> theta;
}
model {
  mu ~ normal(70, 20);
  sigma ~ lognormal(2, 0.5);
  theta ~ beta(2, 2);
  for (i in 1:N) {
    target += log_mix(theta, normal_lpdf(waiting[i] | mu[1], sigma[1]), normal_lpdf(waiting[i] | mu[2], sigma[2]));
  }
}
