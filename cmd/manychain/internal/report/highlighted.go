package report

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/wording"
)

// mostChainsShown is about the most chains that get a row or a curve each.
const mostChainsShown = 64

// byChain returns each chain's draws of one column.
func byChain(d *chains.Draws, column int) [][]float64 {
	series := make([][]float64, d.Chains())
	for c := range series {
		series[c] = d.Chain(column, c)
	}
	return series
}

// highlightedChains are those that are drawn one by one, in rising order. More than a few colours cannot be
// told apart, so the other chains make a grey crowd behind them.
type highlightedChains struct {
	chains []int
	odd    []int // those of them to draw on top
	total  int
}

// highlightChains picks up to limit chains: those that the reasons name, or else the lowest and the highest
// in the given variable, and then others evenly between.
func highlightChains(series [][]float64, reasons []diag.Reason, limit int) highlightedChains {
	c := highlightedChains{total: len(series)}
	pick := func(chain, room int) {
		if len(c.chains) < room && !slices.Contains(c.chains, chain) {
			c.chains = append(c.chains, chain)
		}
	}
	for _, reason := range reasons {
		for _, chain := range reason.Chains {
			if reason.Code.Fails() {
				pick(chain-1, limit-2) // leave room for ordinary chains to compare them with
			}
		}
	}
	order, means := make([]int, len(series)), make([]float64, len(series))
	for chain, draws := range series {
		order[chain], means[chain] = chain, stat.Mean(thin(draws, 1000), nil)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(means[a], means[b]) })
	if len(c.chains) == 0 {
		pick(order[0], limit)
		pick(order[len(order)-1], limit)
	}
	for i, free := 0, limit-len(c.chains); i < free; i++ {
		pick(order[(i+1)*len(order)/(free+1)], limit)
	}
	for _, chain := range order {
		pick(chain, limit)
	}
	slices.Sort(c.chains)
	return c
}

// blaming highlights the few chains that the verdict's reasons name for a variable.
func (c highlightedChains) blaming(name string, reasons []diag.Reason) highlightedChains {
	for _, reason := range reasons {
		if reason.Code.Fails() && 4*len(reason.Chains) <= c.total && slices.Contains(reason.Variables, name) {
			for _, chain := range reason.Chains {
				if slices.Contains(c.chains, chain-1) && !slices.Contains(c.odd, chain-1) {
					c.odd = append(c.odd, chain-1)
				}
			}
		}
	}
	return c
}

// others returns the series of the chains in the crowd.
func (c highlightedChains) others(series [][]float64) [][]float64 {
	var crowd [][]float64
	for chain, values := range series {
		if !slices.Contains(c.chains, chain) {
			crowd = append(crowd, values)
		}
	}
	return crowd
}

// lines draws a line for each highlighted chain over the crowd. Chains whose series is nil are left out.
func (c highlightedChains) lines(x []float64, series [][]float64, width, opacity float64) []figure.Layer {
	crowd := slices.DeleteFunc(c.others(series), func(values []float64) bool { return values == nil })
	layers := []figure.Layer{figure.Crowd{X: x, Series: crowd, Color: figure.Pale}}
	for i, chain := range slices.Backward(c.chains) {
		if !slices.Contains(c.odd, chain) {
			layers = append(layers, figure.Line{X: x, Y: series[chain], Pen: figure.Pen{Color: figure.Fade(figure.Hue(i), opacity), Width: width}})
		}
	}
	for _, chain := range c.odd {
		layers = append(layers, figure.Line{X: x, Y: series[chain], Pen: figure.Pen{Color: c.color(chain), Width: width + 0.3}})
	}
	return layers
}

// shown returns the highlighted chains with enough of the crowd to show its breadth, in rising order.
func (c highlightedChains) shown() []int {
	members := slices.Clone(c.chains)
	for chain := 0; chain < c.total; chain += (c.total + mostChainsShown - 1) / mostChainsShown {
		members = append(members, chain)
	}
	slices.Sort(members)
	return slices.Compact(members)
}

// curves draws what derive makes of the draws of each chain that is shown.
func (c highlightedChains) curves(x []float64, series [][]float64, derive func(draws []float64) []float64) (layers []figure.Layer, curves [][]float64) {
	curves = make([][]float64, len(series))
	for _, chain := range c.shown() {
		curves[chain] = derive(series[chain])
	}
	return c.lines(x, curves, 1.1, 0.9), curves
}

func (c highlightedChains) color(chain int) color.NRGBA {
	if i := slices.Index(c.chains, chain); i >= 0 {
		return figure.Hue(i)
	}
	return figure.Pale
}

func (c highlightedChains) legend() []figure.Key {
	var keys []figure.Key
	for i, chain := range c.chains {
		keys = append(keys, figure.Key{Label: fmt.Sprint("chain ", chain+1), Color: figure.Hue(i), Mark: figure.LineMark})
	}
	if rest := c.total - len(c.chains); rest > 0 {
		keys = append(keys, figure.AreaKey(wording.Count(rest, "other chain"), figure.Pale))
	}
	return keys
}
