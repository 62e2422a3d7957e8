functions {
  int is_even(int n);
  int is_odd(int n) { return n ? is_even(n - 1) : 0; }
  int is_even(int n) { return n ? is_odd(n - 1) : 1; }
  int pick(int a) { return a; }
  real pick(real a) { while (1) { if (a > 0) return a; } }
  vector pick(int a, real b) { reject("never"); }
  vector pick(real a, int b) { if (b) return [a]'; else fatal_error("no"); }
  row_vector square(real x, real y) { return [x, y]; }
  real max(real x, real y) { return x; }
  real fixed(data real x) { return to_int(x); }
  void add_lp(real x) { x ~ std_normal(); }
  real shift_jacobian(real x) { jacobian += x; return x; }
  real log_jacobian(real x) { return x; }
  real draw_rng() { return normal_rng(0, 1); }
  real ramp_lpdf(real y, real p) { return exponential_lupdf(y | p); }
  real ramp_lcdf(real y, real p) { return y; }
  real older_log(int y) { return -y; }
  vector slope(real t, vector y, real k, data real x) { return y; }
  vector slope(real t, vector y) { return y; }
  vector frozen(real t, data vector y) { return y; }
  real part_lpmf(array[] int y, int first, int last) { return 0; }

  real pick(int b) { return 1; } // ERROR already declared
  real absent(real x); // ERROR never defined
  real f(real x, real x) { return x; } // ERROR already declared
  real f(real x) { if (x > 0) return x; } // ERROR without returning
  real f(real x) { while (1) { if (x > 0) break; return x; } } // ERROR without returning
  int f(real x) { return x; } // ERROR must be int
  real f() { return; } // ERROR must return real
  void f() { return 1; } // ERROR is void
  void f(real x) { x = 1; } // ERROR function's argument
  real f() { return N; } // ERROR sees only its arguments
  real f(real x) { return fixed(x); } // ERROR must be data
  real f() { return draw_rng(); } // ERROR draws at random
  void f() { add_lp(1); } // ERROR ends in _lp
  real f() { return shift_jacobian(1); } // ERROR ends in _jacobian
  real f_lpdf(int y) { return 0; } // ERROR _lpmf for a mass
  real f_lpmf(real y) { return 0; } // ERROR _lpdf for a density
  vector f_lpdf(vector y) { return y; } // ERROR must return real
  real f_lpdf() { return 0; } // ERROR needs the outcome
  real f_lupdf(real y) { return 0; } // ERROR define f_lpdf
  real reduce_sum(real y) { return 0; } // ERROR cannot be overloaded
}
data {
  int N;
  real pick; // ERROR name of a function
}
parameters {
  real theta;
}
transformed parameters {
  real shifted = shift_jacobian(theta);
}
model {
  print(pick(1)); // TYPE int
  print(pick(1.0)); // TYPE real
  print(square(2)); // TYPE real
  print(square(1, 2)); // TYPE row_vector
  print(max(1, 2)); // TYPE int
  print(fixed(rows([theta]')) + log_jacobian(theta)); // TYPE real
  print(ode_rk45(slope, [theta]', 0, {1}, theta, N)); // TYPE array[] vector
  print(ode_bdf(slope, [1]', 0, {1})); // TYPE array[] vector
  print(reduce_sum(part_lupmf, {1}, 1)); // TYPE real
  add_lp(theta);
  theta ~ ramp(2) T[, 1];
  N ~ older();

  print(pick(1, 1)); // ERROR equally well
  print(add_lp(1)); // ERROR no value
  print(fixed(2 * theta)); // ERROR must be data
  theta ~ ramp(2) T[0, ]; // ERROR ramp_lccdf(real, int)
  theta ~ fixed(); // ERROR end its name in _lpdf
  print(ode_rk45(slop, [1]', 0, {1})); // ERROR did you mean slope?
  print(ode_rk45(slope, {1}, 0, {1})); // ERROR cannot take
  print(ode_rk45(slope, [1]', 0, {1}, 1)); // ERROR needs vector slope(real, vector, int)
  print(ode_rk45(slope, [1]', 0, {1}, 1, theta)); // ERROR argument 6 of ode_rk45 must be data
  print(ode_rk45_tol(slope, [1]', 0, {1}, theta, 1, 1)); // ERROR argument 5 of ode_rk45_tol must be data
  print(ode_rk45(frozen, [1]', 0, {1})); // ERROR cannot be marked data
  print(solve_newton(draw_rng, [1]')); // ERROR because of its suffix
  print(dae(slope, [1]', [1]', 0, {1})); // ERROR dae is not supported
}
