/* The textbook Gibbs samplers of compare.R's cases, as one would write them by hand.
 *
 *   textbook MODEL CHAINS WARMUP DRAWS SEED DATA.bin DRAWS.bin
 *
 * Both files hold raw doubles. It prints the seconds spent on sampling.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { LONGEST = 10000, WIDEST = 9 };
static double y[LONGEST];
static int length;
static unsigned __int128 lehmer;

static double uniform(void) {
  lehmer *= 0xda942042e4dd58b5ULL;
  return ((double)(int64_t)(lehmer >> 76) + 0.5) / 4503599627370496.0;
}

/* Leva's (1992) ratio of uniforms, which seldom needs its logarithm. */
static double normal(void) {
  for (;;) {
    double u = uniform(), v = 1.7156 * (uniform() - 0.5);
    double across = u - 0.449871, up = fabs(v) + 0.386595;
    double bound = across * across + up * (0.196 * up - 0.25472 * across);
    if (bound < 0.27597 || (bound < 0.27846 && v * v < -4 * u * u * log(u))) return v / u;
  }
}

/* Marsaglia and Tsang (2000); every shape here is at least 1. */
static double gamma_variate(double shape) {
  double base = shape - 1.0 / 3, slope = 1 / (3 * sqrt(base)), z, cube;
  do {
    z = normal();
    cube = pow(1 + slope * z, 3);
  } while (cube <= 0 || log(uniform()) > z * z / 2 + base * (1 - cube + log(cube)));
  return base * cube;
}

static double normal_given(double precision, double pull) { return pull / precision + normal() / sqrt(precision); }

static void draw_weights(double *w, const double *counts, int components) {
  double sum = 0;
  for (int k = 0; k < components; k++) w[k] = gamma_variate(1 + counts[k]), sum += w[k];
  for (int k = 0; k < components; k++) w[k] /= sum;
}

static inline int choose(const double *log_weights, int components) {
  double largest = -1e300, running[3], sum = 0;
  for (int k = 0; k < components; k++) largest = log_weights[k] > largest ? log_weights[k] : largest;
  for (int k = 0; k < components; k++) sum += exp(log_weights[k] - largest), running[k] = sum;
  sum *= uniform();
  int chosen = 0;
  for (int k = 1; k < components; k++) chosen += running[k - 1] < sum;
  return chosen;
}

/* The sums of a regression of r on u and v. */
struct sums { double uu, uv, vv, ur, vr, rr; };

static inline void add(struct sums *s, double u, double v, double r) {
  s->uu += u * u, s->uv += u * v, s->vv += v * v;
  s->ur += u * r, s->vr += v * r, s->rr += r * r;
}

/* Draws the second coefficient from its marginal, and the first given it. */
static void draw_coefficients(double *out, struct sums s, double variance) {
  out[1] = normal_given((s.vv - s.uv * s.uv / s.uu) / variance, (s.vr - s.uv * s.ur / s.uu) / variance);
  out[0] = normal_given(s.uu / variance, (s.ur - s.uv * out[1]) / variance);
}

static void sweep_mixture(double *draw) {
  double *mu = draw, *w = draw + 3, *sigma2 = draw + 6, *mu0 = draw + 7, *tau2 = draw + 8;
  double log_w[3] = {log(w[0]), log(w[1]), log(w[2])}, counts[3] = {0}, totals[3] = {0}, squares = 0, curve = -0.5 / *sigma2;
  for (int i = 0; i < length; i++) {
    double gaps[3], log_weights[3];
    for (int k = 0; k < 3; k++) gaps[k] = y[i] - mu[k], log_weights[k] = log_w[k] + curve * gaps[k] * gaps[k];
    int k = choose(log_weights, 3);
    counts[k] += 1, totals[k] += y[i], squares += gaps[k] * gaps[k];
  }
  draw_weights(w, counts, 3);
  *sigma2 = (1 + squares / 2) / gamma_variate(2 + length / 2.0);
  for (int k = 0; k < 3; k++) mu[k] = normal_given(1 / *tau2 + counts[k] / *sigma2, *mu0 / *tau2 + totals[k] / *sigma2);
  *mu0 = normal_given(0.1 + 3 / *tau2, (mu[0] + mu[1] + mu[2]) / *tau2);
  *tau2 = (1 + (pow(mu[0] - *mu0, 2) + pow(mu[1] - *mu0, 2) + pow(mu[2] - *mu0, 2)) / 2) / gamma_variate(3.5);
}

static void sweep_mixar(double *draw) {
  double *w = draw, *sigma2 = draw + 2, *phi = draw + 4, level[2], curve[2], counts[2] = {0};
  struct sums sums[2] = {{.uu = 0.1, .vv = 0.1}, {.uu = 0.1, .vv = 0.1}};
  for (int k = 0; k < 2; k++) level[k] = log(w[k] / sqrt(sigma2[k])), curve[k] = -0.5 / sigma2[k];
  for (int t = 2; t < length; t++) {
    double log_weights[2];
    for (int k = 0; k < 2; k++) log_weights[k] = level[k] + curve[k] * pow(y[t] - phi[2 * k] * y[t - 1] - phi[2 * k + 1] * y[t - 2], 2);
    int k = choose(log_weights, 2);
    counts[k] += 1;
    add(&sums[k], y[t - 1], y[t - 2], y[t]);
  }
  draw_weights(w, counts, 2);
  for (int k = 0; k < 2; k++) {
    struct sums s = sums[k];
    double left = s.rr - s.ur * s.ur / s.uu - pow(s.vr - s.uv * s.ur / s.uu, 2) / (s.vv - s.uv * s.uv / s.uu);
    sigma2[k] = (1 + left / 2) / gamma_variate(2 + counts[k] / 2);
    draw_coefficients(phi + 2 * k, s, sigma2[k]);
  }
}

static void sweep_ar1noise(double *draw) {
  static double state[LONGEST + 1], doubt[LONGEST + 1];
  double alpha = draw[0], beta = draw[1], omega2 = draw[2], sigma2 = draw[3], errors = 0, shocks = 0;
  state[0] = 0, doubt[0] = 10;
  for (int t = 0; t < length; t++) {
    double kept = sigma2 / (beta * beta * doubt[t] + omega2 + sigma2);
    state[t + 1] = y[t] - kept * (y[t] - alpha - beta * state[t]);
    doubt[t + 1] = (1 - kept) * sigma2;
  }
  struct sums s = {.uu = 0.1 * omega2, .vv = omega2};
  state[length] += sqrt(doubt[length]) * normal();
  for (int t = length; t > 0; t--) {
    double share = doubt[t - 1] / (beta * beta * doubt[t - 1] + omega2);
    state[t - 1] += beta * share * (state[t] - alpha - beta * state[t - 1]) + sqrt(share * omega2) * normal();
    errors += pow(y[t - 1] - state[t], 2);
    add(&s, 1, state[t - 1], state[t]);
  }
  do draw_coefficients(draw, s, omega2);
  while (fabs(draw[1]) >= 1);
  for (int t = 0; t < length; t++) shocks += pow(state[t + 1] - draw[0] - draw[1] * state[t], 2);
  draw[2] = (0.1 + shocks / 2) / gamma_variate(2 + length / 2.0);
  draw[3] = (0.1 + errors / 2) / gamma_variate(2 + length / 2.0);
}

static const struct model {
  const char *name;
  void (*sweep)(double *);
  size_t width;
  double start[WIDEST];
} models[] = {
    {"mixture", sweep_mixture, 9, {-2, 2, 6, 0.3, 0.3, 0.4, 1, 0, 1}},
    {"mixar", sweep_mixar, 8, {0.5, 0.5, 1, 1, -0.3, 0, 0.3, 0}},
    {"ar1noise", sweep_ar1noise, 4, {0, 0.5, 0.5, 0.5}},
};

int main(int count, char **words) {
  const struct model *model = NULL;
  for (size_t i = 0; count == 8 && i < sizeof models / sizeof *models; i++)
    if (strcmp(models[i].name, words[1]) == 0) model = &models[i];
  FILE *data = model ? fopen(words[6], "rb") : NULL, *out = data ? fopen(words[7], "wb") : NULL;
  if (!out) {
    fprintf(stderr, "usage: textbook MODEL CHAINS WARMUP DRAWS SEED DATA.bin DRAWS.bin\n");
    return 2;
  }
  length = (int)fread(y, sizeof *y, LONGEST, data);
  int chains = atoi(words[2]), warmup = atoi(words[3]), draws = atoi(words[4]);
  lehmer = (unsigned __int128)(2 * atoll(words[5]) + 1) * 0x9e3779b97f4a7c15ULL;
  size_t bytes = model->width * sizeof(double), rows = (size_t)chains * draws;
  char *kept = malloc(rows * bytes), *next = kept;
  if (!kept) return 1;

  clock_t began = clock();
  for (int chain = 0; chain < chains; chain++) {
    struct model current = *model;
    for (int sweep = 0; sweep < warmup + draws; sweep++) {
      model->sweep(current.start);
      if (sweep >= warmup) next = (char *)memcpy(next, current.start, bytes) + bytes;
    }
  }
  printf("%f\n", (double)(clock() - began) / CLOCKS_PER_SEC);
  return fwrite(kept, bytes, rows, out) != rows || fclose(out) != 0;
}
