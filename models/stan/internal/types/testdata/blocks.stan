data {
  int N;
  vector<lower=0>[N] y;
  array[N] int<upper=N> counts;
  vector[1.5] a; // ERROR a size must be int
  int<lower=0.5> a; // ERROR lower bound must be int
  real<upper=y> a; // ERROR upper bound must be real
  real N; // ERROR already declared, at line 2
  real a_lupdf; // ERROR cannot end in
}
transformed data {
  real noise = normal_rng(0, 1);
  int i = 1, j = i;
  tuple(int, real) pair;
  vector[N] copy;
  real sum = sum(y);
  (i, copy[j], pair.2) = (1, 2, 3);
  (copy[1], copy[2]) = pair;
  copy[counts] .*= y;
  {
    real inner;
  }
  print(inner); // ERROR local to its braces
  (i, i) = (1, 2); // ERROR twice
  (pair, pair.1) = (pair, 1); // ERROR twice
  (i, copy[i]) = pair; // ERROR used in an index
  copy[1:2][1] = 1; // ERROR last brackets
  exp(i) = 1; // ERROR only a variable
  i = 1.5; // ERROR i is int, and cannot be assigned real
  i /= 2.0; // ERROR cannot be assigned real
  copy = 0; // ERROR rep_vector
  N = 2; // ERROR in the data block
  array[poisson_rng(1)] real a; // ERROR cannot give the size
  y ~ normal(0, 1); // ERROR only in the model block
  print(target()); // ERROR only in the model block
  print(normal_lupdf(y | 0, 1)); // ERROR drops constants
  return; // ERROR only in a function
  break; // ERROR only in a loop
}
parameters {
  real<lower=0> sigma;
  vector<lower=y, upper=sigma>[N] theta;
  int k; // ERROR cannot be an int
  tuple(real, array[2] int) k; // ERROR cannot be an int
  vector[rows(theta)] a; // ERROR must come from data
}
transformed parameters {
  real twice = 2 * sigma;
  jacobian += log(2);
  for (n in 1:N) {
    int local = n;
  }
  int k; // ERROR cannot be an int
  noise = 1; // ERROR only in its own block
  target += 1; // ERROR only in the model block
  print(to_int(sigma)); // ERROR must be data
}
model {
  vector[rows(theta)] scratch;
  y ~ normal(theta, sigma) T[0, ];
  counts ~ poisson(sigma) T[1, 10];
  {1, sigma} ~ std_normal();
  target += normal_lupdf(y | 0, 1) + target();
  for (element in theta) {
    if (element) continue;
    element = 1; // ERROR loop's variable
  }
  for (N in 1:2) {} // ERROR already declared
  for (n in N) {} // ERROR a loop runs over
  for (n in 1:sigma) {} // ERROR must be int
  while (y) {} // ERROR must be int
  sigam ~ normal(0, 1); // ERROR did you mean sigma?
  y ~ normall(0, 1); // ERROR did you mean normal?
  y ~ dnorm(0, 1); // ERROR standard deviation
  y ~ normal_lpdf(0, 1); // ERROR write normal
  y ~ normal(0); // ERROR does not fit
  y ~ poisson(1); // ERROR must be declared as int
  y ~ lkj_cov(1); // ERROR not supported
  counts ~ poisson(1) T[0.5, ]; // ERROR must be int
  theta ~ dirichlet(y) T[0, ]; // ERROR dirichlet_lccdf
  y ~ normal(normal_rng(0, 1), 1); // ERROR normal_rng draws at random
  sigma = 1; // ERROR in the parameters block
  jacobian += 1; // ERROR only in transformed parameters
  target += pair; // ERROR only numbers
  normal_lpdf(y | 0, 1); // ERROR not used
}
generated quantities {
  int whole = to_int(sigma);
  print(scratch); // ERROR not declared here
  vector[whole] a; // ERROR must come from data
}
