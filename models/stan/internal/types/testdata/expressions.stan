data {
  int N;
  real x;
  vector[N] v;
  row_vector[N] r;
  matrix[N, N] m;
  array[N] int k;
  array[N, N] matrix[N, N] ms;
  array[N] tuple(int, vector[N]) pairs;
}
transformed data {
  print(N / 2); // TYPE int
  print(N %/% 2); // TYPE int
  print(N ^ 2); // TYPE real
  print(x / v); // TYPE vector
  print(r / m); // TYPE row_vector
  print(m \ v); // TYPE vector
  print(r * v); // TYPE real
  print(v * r); // TYPE matrix
  print(-v'); // TYPE row_vector
  print(x < 1 && !N); // TYPE int
  print(N ? 1 : x); // TYPE real
  print(if_else(N, 1, 2)); // TYPE real
  print(v[k]); // TYPE vector
  print(m[1]); // TYPE row_vector
  print(m[:, 1]); // TYPE vector
  print(m[1, 2:]); // TYPE row_vector
  print(m[k]); // TYPE matrix
  print(ms[k, 1, 1]); // TYPE array[] row_vector
  print(ms[, , 1, 1]); // TYPE array[,] real
  print(pairs[1].2[1]); // TYPE real
  print({(1, 2.0), (1.0, 2)}); // TYPE array[] tuple(real, real)
  print({k, {x}}); // TYPE array[,] real
  print([r, [1, x]]); // TYPE matrix
  print(normal_log(x, 0, 1) + poisson_ccdf_log(N, x) + normal_cdf(x, 0, 1)); // TYPE real

  print(v * v); // ERROR write .* to multiply
  print(v + r); // ERROR transpose one
  print(k + 1); // ERROR arrays have no arithmetic
  print(x %/% 2); // ERROR for two ints
  print(v == v); // ERROR one at a time
  print(v && N); // ERROR must be int
  print(x ? 1 : 2); // ERROR must be int
  print(N ? v : r); // ERROR one type
  print({1, v}); // ERROR one type
  print([v, v]); // ERROR numbers or row vectors
  print(x[1]); // ERROR cannot be indexed
  print(v[1, 1]); // ERROR at most 1
  print(v[x]); // ERROR an index must be int
  print(v[1:x]); // ERROR end of a range
  print(pairs.1); // ERROR only a tuple
  print(pairs[1].3); // ERROR no element .3
  print(n); // ERROR did you mean N?
  print(pi); // ERROR write pi(...)
  print(v(1)); // ERROR square brackets
  print(sqr(x)); // ERROR did you mean sqrt?
  print(length(v)); // ERROR did you mean num_elements?
  print(normal_lpdf(m | 0, 1)); // ERROR reals stands for
  print(normal(0, 1)); // ERROR normal_lpdf(y | ...)
  print(mean(x)); // ERROR mean cannot take (real)
  print(normal_lpdf(x, 0, 1)); // ERROR a | must follow
  print(pow(x | 2)); // ERROR write a comma
  print(fft(v)); // ERROR fft is not supported
  print(wiener_lpdf(x | x, x, x, x, x, x, x)); // ERROR not supported
}
