package mixture

import (
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/models/internal/mixcore"
)

// The indices of a point's extras. Its coefficients are the means.
const (
	mu0 = iota
	tau2
	logTau2
	extras
)

// conditionals implements mixcore.Conditionals for one chain.
type conditionals struct {
	*Model
	rand    *random.Stream
	members []group // the values allocated to each component
}

func (m *Model) newConditionals(rand *random.Stream) mixcore.Conditionals {
	return &conditionals{m, rand, pad.Slice[group](m.posterior.Components)}
}

// Scatter starts each mean at a value of the data. It takes one from each cluster, or one from each
// equal share of the sorted values, or the next above a point anywhere in their range.
func (c *conditionals) Scatter(p *mixcore.Point) {
	sorted, means, kind := c.posterior.Series.Values(), p.Coefficients, c.rand.IntN(4)
	for k := range means {
		var from, to int
		switch kind {
		case 0, 1:
			from, to = c.clustering.bounds[k], c.clustering.bounds[k+1]
		case 2:
			from, to = k*len(sorted)/len(means), (k+1)*len(sorted)/len(means)
		default:
			lowest, highest := sorted[0], sorted[len(sorted)-1]
			from, _ = slices.BinarySearch(sorted[:len(sorted)-1], lowest+c.rand.Uniform()*(highest-lowest))
			to = from + 1
		}
		// Shuffling as they are drawn puts the components in random order.
		other := c.rand.IntN(k + 1)
		means[k] = means[other]
		means[other] = sorted[from+c.rand.IntN(to-from)]
	}
	for group := range p.Variances {
		p.SetVariance(group, c.clustering.within*elementary.Exp(c.rand.Normal()))
	}
	p.Extras[tau2] = c.data.variance() * elementary.Exp(c.rand.Normal())
	c.UpdateExtras(p)
}

// Update draws the means and the variances in random order, which makes the pair reversible.
func (c *conditionals) Update(p *mixcore.Point, allocation *vec.Allocator) {
	for k := range c.members {
		count, sum, squares := allocation.Residuals(k)
		offset := sum / max(1, count)
		c.members[k] = group{count, p.Coefficients[k] + offset, max(0, squares-offset*sum)}
	}
	if c.rand.IntN(2) == 0 {
		c.updateMeans(p)
		c.updateVariances(p)
	} else {
		c.updateVariances(p)
		c.updateMeans(p)
	}
}

func (c *conditionals) updateMeans(p *mixcore.Point) {
	pull := 1 / p.Extras[tau2]
	for k, members := range c.members {
		precision := members.count / p.Variances[p.Group(k)]
		variance := 1 / (pull + precision)
		p.Coefficients[k] = variance*pull*p.Extras[mu0] + variance*precision*members.mean + math.Sqrt(variance)*c.rand.Normal()
	}
}

func (c *conditionals) updateVariances(p *mixcore.Point) {
	var count, squares float64
	for k, members := range c.members {
		gap := members.mean - p.Coefficients[k]
		count, squares = count+members.count, squares+members.squares+members.count*gap*gap
		if c.posterior.Separate || k == len(c.members)-1 {
			p.SetVariance(p.Group(k), mixcore.InverseGamma(c.rand, c.posterior.Shape+count/2, c.posterior.Scale+squares/2))
			count, squares = 0, 0
		}
	}
}

func (c *conditionals) LogVolume(p *mixcore.Point) (sum float64) {
	for k, members := range c.members {
		sum -= elementary.Log(1/p.Extras[tau2]+members.count/p.Variances[p.Group(k)]) / 2
	}
	return sum
}

func (c *conditionals) UpdateExtras(p *mixcore.Point) {
	components, sum := float64(len(p.Coefficients)), 0.0
	for _, mean := range p.Coefficients {
		sum += mean
	}
	variance := 1 / (1/c.mu0Var + components/p.Extras[tau2])
	p.Extras[mu0] = variance*(c.mu0Mean/c.mu0Var+sum/p.Extras[tau2]) + math.Sqrt(variance)*c.rand.Normal()
	p.Extras[tau2] = mixcore.InverseGamma(c.rand, c.tauShape+components/2, c.tauScale+spread(p)/2)
	p.Extras[logTau2] = elementary.Log(p.Extras[tau2])
}

// spread returns Σ (mu[k] − mu0)².
func spread(p *mixcore.Point) (sum float64) {
	for _, mean := range p.Coefficients {
		sum += (mean - p.Extras[mu0]) * (mean - p.Extras[mu0])
	}
	return sum
}

func (c *conditionals) LogPrior(p *mixcore.Point) float64 {
	shape, scale, deviation := c.tauShape+float64(len(p.Coefficients))/2, c.tauScale+spread(p)/2, p.Extras[mu0]-c.mu0Mean
	return -(shape+1)*p.Extras[logTau2] - scale/p.Extras[tau2] - deviation*deviation/(2*c.mu0Var)
}

// LogMarginalPrior integrates mu0 out exactly, and takes log tau2 at its mode, which the EM algorithm
// finds. The width about that mode hardly depends on the means.
func (c *conditionals) LogMarginalPrior(p *mixcore.Point) float64 {
	const steps = 4
	means := summarize(p.Coefficients)
	shape, scale, gap := c.tauShape+means.count/2, c.tauScale+means.squares/2, means.mean-c.mu0Mean
	variance := (scale + means.count*gap*gap/2) / shape
	for range steps {
		pull := variance / (variance + means.count*c.mu0Var)
		variance = (scale + means.count*pull*(pull*gap*gap+c.mu0Var)/2) / shape
	}
	gapVariance := c.mu0Var + variance/means.count
	return -(shape-0.5)*elementary.Log(variance) - scale/variance - (elementary.Log(gapVariance)+gap*gap/gapVariance)/2
}

func (c *conditionals) Record(p *mixcore.Point, draw []float64) {
	for k, mean := range p.Coefficients {
		draw[k] = mean + c.centre
	}
	draw = draw[len(p.Coefficients):]
	draw = draw[copy(draw, p.Weights):]
	draw = draw[copy(draw, p.Variances):]
	draw[0], draw[1] = p.Extras[mu0]+c.centre, p.Extras[tau2]
}

func (c *conditionals) Read(p *mixcore.Point, draw []float64) {
	for k := range p.Coefficients {
		p.Coefficients[k] = draw[k] - c.centre
	}
	draw = draw[len(p.Coefficients):]
	draw = draw[copy(p.Weights, draw):]
	draw = draw[copy(p.Variances, draw):]
	p.Extras[mu0], p.Extras[tau2], p.Extras[logTau2] = draw[0]-c.centre, draw[1], elementary.Log(draw[1])
}
