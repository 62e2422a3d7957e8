data {
  int N;
  vector[N] y;
}
transformed data {
  matrix[N - 2, 2] lags = append_col(y[2:(N - 1)], y[1:(N - 2)]);
  vector[N - 2] response = y[3:N];
}
parameters {
  real intercept;
  vector[2] phi;
  real<lower=0> sigma2;
}
model {
  sigma2 ~ inv_gamma(2, 1);
  append_row(intercept, phi) ~ normal(0, sqrt(10 * sigma2));
  response ~ normal_id_glm(lags, intercept, phi, sqrt(sigma2));
}
