package mixture

import (
	"cmp"
	"math"
	"slices"
)

// group summarises neighbouring values.
type group struct{ count, mean, squares float64 }

func summarize(values []float64) group {
	g, sum := group{count: float64(len(values))}, 0.0
	for _, value := range values {
		sum += value - values[0]
	}
	g.mean = values[0] + sum/g.count
	for _, value := range values {
		g.squares += (value - g.mean) * (value - g.mean)
	}
	return g
}

// join never subtracts sums of squares, and so keeps the spread of tight groups far from 0.
func (g group) join(other group) group {
	gap, share := other.mean-g.mean, other.count/(g.count+other.count)
	return group{g.count + other.count, g.mean + gap*share, g.squares + other.squares + gap*gap*g.count*share}
}

func (g group) variance() float64 { return g.squares / (g.count - 1) }

// clustering is a k-means partition of sorted values.
type clustering struct {
	// Cluster k is sorted[bounds[k]:bounds[k+1]].
	bounds []int
	// within is the pooled variance, and tightest the least of a cluster that is large enough to tell.
	within, tightest float64
}

// cluster partitions sorted values that are not all equal, and are no fewer than the clusters.
func cluster(sorted []float64, clusters int) clustering {
	c := clustering{bounds: bestBounds(sorted, candidateBounds(sorted, clusters), clusters), tightest: math.Inf(1)}
	for k := range clusters {
		g := summarize(sorted[c.bounds[k]:c.bounds[k+1]])
		c.within += g.squares / float64(max(1, len(sorted)-clusters))
		if g.count >= 10 && g.squares > 0 {
			c.tightest = min(c.tightest, g.variance())
		}
	}
	if c.within == 0 {
		c.within = roundingVariance(sorted)
	}
	// The floor keeps the ratio of any two variances within the range of a float.
	width := sorted[len(sorted)-1] - sorted[0]
	floor := 1e-90 * width * width
	c.within, c.tightest = max(c.within, floor), max(min(c.tightest, c.within), floor)
	return c
}

// roundingVariance is the noise that values hide if they were rounded to their smallest step.
func roundingVariance(sorted []float64) float64 {
	step := math.Inf(1)
	for i, value := range sorted[1:] {
		if value > sorted[i] {
			step = min(step, value-sorted[i])
		}
	}
	return step * step / 12
}

// candidateBounds returns, in order, a few hundred places at most where a cluster may begin or end:
// evenly spaced ones, and the widest gaps, so that a small and distant cluster can stand alone.
func candidateBounds(sorted []float64, clusters int) []int {
	gap := func(at int) float64 { return sorted[at] - sorted[at-1] }
	var bounds []int
	for at, most := 1, 2*clusters; at < len(sorted); at++ {
		if len(bounds) == most && gap(at) <= gap(bounds[most-1]) {
			continue
		}
		rank, _ := slices.BinarySearchFunc(bounds, gap(at), func(other int, width float64) int { return cmp.Compare(width, gap(other)) })
		bounds = slices.Insert(bounds, rank, at)[:min(len(bounds)+1, most)]
	}
	parts := 64 + 4*clusters
	for part := range parts + 1 {
		bounds = append(bounds, int(int64(part)*int64(len(sorted))/int64(parts)))
	}
	slices.Sort(bounds)
	return slices.Compact(bounds)
}

// bestBounds picks the candidates that give the least sum of squares, by dynamic programming
// (Fisher, 1958). Unlike Lloyd's iterations it has no local optimum to stop at.
func bestBounds(sorted []float64, candidates []int, clusters int) []int {
	// best[end][k] is the best split of the values before candidate end into k clusters.
	type split struct {
		squares   float64
		lastStart int
	}
	best, pieces := make([][]split, len(candidates)), make([]group, len(candidates)-1)
	for end := range best {
		best[end] = slices.Repeat([]split{{squares: math.Inf(1)}}, clusters+1)
	}
	best[0][0].squares = 0
	for end := 1; end < len(candidates); end++ {
		pieces[end-1] = summarize(sorted[candidates[end-1]:candidates[end]])
		var last group
		for start := end - 1; start >= 0; start-- {
			last = last.join(pieces[start])
			for k, before := range best[start][:clusters] {
				if squares := before.squares + last.squares; squares < best[end][k+1].squares {
					best[end][k+1] = split{squares, start}
				}
			}
		}
	}
	bounds := make([]int, clusters+1)
	for k, end := clusters, len(candidates)-1; k > 0; k-- {
		bounds[k], end = candidates[end], best[end][k].lastStart
	}
	return bounds
}
