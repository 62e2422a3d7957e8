// The same model as schools.stan, in the centred form. Its posterior is a funnel: as tau nears 0 the
// effects are squeezed together, and no one step size suits both the neck and the mouth.
data {
  int<lower=1> J;
  vector[J] y;
  vector<lower=0>[J] sigma;
}
parameters {
  real mu;
  real<lower=0> tau;
  vector[J] theta;
}
model {
  mu ~ normal(0, 5);
  tau ~ cauchy(0, 5);
  theta ~ normal(mu, tau);
  y ~ normal(theta, sigma);
}
