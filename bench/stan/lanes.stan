// C independent GARCH(1, 1) models of one series. The compiler gives each a lane, so a gradient's time
// with C = 4, over 4, shows what a lane for each chain would reach:
//
//   manychain bench stan bench/stan/lanes.stan --data C=4
data {
  int<lower=1> C;
}
transformed data {
  vector[200] y = sin(linspaced_vector(200, 1, 500));
}
parameters {
  vector[C] mu;
  vector<lower=0>[C] base;
  vector<lower=0, upper=1>[C] shock;
  vector<lower=0, upper=1>[C] memory;
}
model {
  vector[C] variance = rep_vector(1, C);
  for (t in 1:200) {
    y[t] ~ normal(mu, sqrt(variance));
    variance = base + shock .* square(y[t] - mu) + memory .* variance;
  }
}
