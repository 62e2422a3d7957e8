data {
  int N;
  vector[N] y;
}
transformed data {
  matrix[N - 2, 2] lags = append_col(y[2:(N - 1)], y[1:(N - 2)]);
  vector[N - 2] response = y[3:N];
}
parameters {
  simplex[2] w;
  row_vector[2] phi[2];
  real<lower=0> sigma2[2];
}
model {
  vector[N - 2] density = rep_vector(0, N - 2);
  for (k in 1:2) {
    density += w[k] / sqrt(sigma2[k]) * exp(square(response - lags * phi[k]') * (-0.5 / sigma2[k]));
    phi[k] ~ normal(0, sqrt(10 * sigma2[k]));
  }
  target += sum(log(density));
  sigma2 ~ inv_gamma(2, 1);
}
