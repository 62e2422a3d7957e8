// The wait before an eruption of Old Faithful, as a linear function of the eruption's length.
// The variables are named as the columns of faithful.csv, which can therefore serve as the data.
data {
  int<lower=1> N;
  vector[N] eruptions;
  vector[N] waiting;
}
parameters {
  real intercept;
  real slope;
  real<lower=0> sigma;
}
model {
  intercept ~ normal(0, 100);
  slope ~ normal(0, 50);
  sigma ~ exponential(0.1);
  waiting ~ normal(intercept + slope * eruptions, sigma);
}
generated quantities {
  vector[N] log_lik;      // for leave-one-out cross-validation
  vector[N] waiting_rep;  // for checking the fit
  for (i in 1:N) {
    log_lik[i] = normal_lpdf(waiting[i] | intercept + slope * eruptions[i], sigma);
    waiting_rep[i] = normal_rng(intercept + slope * eruptions[i], sigma);
  }
}
