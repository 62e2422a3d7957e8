// The effects of coaching at eight schools (Rubin, 1981). The effects are written in the non-centred
// form, as mu + tau * z, which the sampler can explore even where tau is near 0.
data {
  int<lower=1> J;            // the number of schools
  vector[J] y;               // each school's estimated effect
  vector<lower=0>[J] sigma;  // the estimate's standard error
}
parameters {
  real mu;
  real<lower=0> tau;
  vector[J] z;
}
transformed parameters {
  vector[J] theta = mu + tau * z;
}
model {
  mu ~ normal(0, 5);
  tau ~ cauchy(0, 5);
  z ~ std_normal();
  y ~ normal(theta, sigma);
}
