package diag

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vecstat"
)

// wholeChains holds a variable's chains, neither split nor ranked, in units of its own.
type wholeChains struct {
	length           int
	centred          []float64 // each chain less its mean, one after another
	means, variances []float64 // the variance of a single draw counts as 0
}

// wholeChains reads a variable into the workspace. It returns false if it is constant or not finite.
func (w *workspace) wholeChains(read source) (wholeChains, bool) {
	c := wholeChains{w.length, w.values, make([]float64, w.chains), make([]float64, w.chains)}
	for i := range w.chains {
		read(c.chain(i), i, 0)
	}
	low, high := vecstat.Range(c.centred)
	if !finite.Is(low) || !finite.Is(high) || low == high {
		return c, false
	}
	unitsOf(low, high).apply(c.centred, c.centred)
	for i := range w.chains {
		c.means[i], c.variances[i] = vecstat.Centre(c.chain(i))
		c.variances[i] /= float64(max(1, c.length-1))
	}
	vecstat.Centre(c.means)
	return c, true
}

func (c wholeChains) chain(i int) []float64 { return c.centred[i*c.length : (i+1)*c.length] }

// nestedRhat follows Margossian, Hoffman, Sountsov, Riou-Durand, Vehtari and Gelman (2024).
func (c wholeChains) nestedRhat(superchains int) float64 {
	size := len(c.means) / superchains
	if size == 1 && c.length == 1 {
		return math.NaN()
	}
	means, within := make([]float64, 0, superchains), stat.Mean(c.variances, nil)
	for members := range slices.Chunk(slices.Clone(c.means), size) {
		mean, squares := vecstat.Centre(members)
		means = append(means, mean)
		within += squares / float64(max(1, size-1)*superchains)
	}
	return math.Sqrt(1 + stat.Variance(means, nil)/within)
}

// psrf follows Gelman and Rubin (1992), with Brooks and Gelman's (1998) correction.
func (c wholeChains) psrf() (estimate, upper float64) {
	m, n := float64(len(c.means)), float64(c.length)
	if m < 2 || n < 2 {
		return math.NaN(), math.NaN()
	}
	within, between := stat.Mean(c.variances, nil), n*stat.Variance(c.means, nil)
	if within == 0 {
		return math.Inf(1), math.Inf(1)
	}
	squaredMeans := floats.MulTo(make([]float64, len(c.means)), c.means, c.means)
	varWithin, varBetween := stat.Variance(c.variances, nil)/m, 2*between*between/(m-1)
	covariance := n / m * stat.Covariance(c.variances, squaredMeans, nil)
	growth := 1 + 1/m
	pooled := ((n-1)*within + growth*between) / n
	varPooled := ((n-1)*(n-1)*varWithin + growth*growth*varBetween + 2*(n-1)*growth*covariance) / (n * n)
	correction := 1 + 2/(2*pooled*pooled/varPooled+1)
	fixed, random := (n-1)/n, growth*between/within/n
	bound := fQuantile(0.975, m-1, 2*within*within/varWithin)
	return math.Sqrt(correction * (fixed + random)), math.Sqrt(correction * (fixed + bound*random))
}

func fQuantile(probability, numerator, denominator float64) float64 {
	if !(denominator < 1e7) { // as good as chi-squared, and beyond the incomplete beta function
		return 2 * mathext.GammaIncRegInv(numerator/2, probability) / numerator
	}
	x := mathext.InvRegIncBeta(numerator/2, denominator/2, probability)
	return denominator * x / (numerator * (1 - x))
}

// geweke returns Geweke's (1992) z for one chain.
func geweke(t team, chain []float64) float64 {
	n := len(chain)
	early, earlyVariance := meanWithVariance(t, chain[:1+(n+8)/10])
	late, lateVariance := meanWithVariance(t, chain[(n+1)/2-1:])
	return (early - late) / math.Sqrt(earlyVariance+lateVariance)
}

// meanWithVariance takes the variance of the mean from the Yule–Walker autoregression of least AIC.
func meanWithVariance(t team, x []float64) (mean, variance float64) {
	x = slices.Clone(x)
	mean, squares := vecstat.Centre(x)
	if squares == 0 || len(x) == 2 { // coda gives no variance to draws on a straight line
		return mean, 0
	}
	var covariance autocovariance
	covariance.reset(t, x, len(x))
	n := float64(len(x))
	innovation := squares / n
	leastAIC, variance := n*math.Log(innovation), innovation/(n-1)
	var phi, previous []float64
	for order := 1; order <= min(len(x)-1, int(10*math.Log10(n))); order++ { // Durbin–Levinson
		partial := covariance.at(order)
		for j, coefficient := range phi {
			partial -= coefficient * covariance.at(order-1-j)
		}
		partial /= innovation
		previous = append(previous[:0], phi...)
		slices.Reverse(previous)
		floats.AddScaled(phi, -partial, previous)
		phi = append(phi, partial)
		innovation *= 1 - partial*partial
		if aic := n*math.Log(innovation) + 2*float64(order); aic < leastAIC {
			gain := 1 - floats.Sum(phi)
			leastAIC, variance = aic, innovation/(n-float64(order)-1)/(gain*gain)
		}
	}
	return mean, variance
}

// shortestInterval returns the shortest interval that spans 95% of the sorted values.
func shortestInterval(sorted []float64) [2]float64 {
	gap := min(len(sorted)-1, int(math.RoundToEven(0.95*float64(len(sorted)))))
	best := 0
	for i := range len(sorted) - gap {
		if sorted[i+gap]-sorted[i] < sorted[best+gap]-sorted[best] {
			best = i
		}
	}
	return [2]float64{sorted[best], sorted[best+gap]}
}
