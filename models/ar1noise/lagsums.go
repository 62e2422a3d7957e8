package ar1noise

import (
	"context"
	"math"

	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/internal/kalman"
)

const (
	maxLags = 512
	// negligible is the size under which a power of theta no longer changes a sum.
	negligible = 0x1p-52
	// maxTheta keeps the divisions by 1 - theta from costing digits.
	maxTheta = 0.99
)

// lagSums gives the filter's likelihood of a stretch without gaps, at a cost that does not grow with
// its length. With the settled gain, the innovations are e[t] = z[t] + theta e[t-1], where
// z[t] = y[t] - alpha - beta y[t-1]. Their sums are polynomials in theta, whose coefficients are
// lagged products of the data and whose terms soon vanish. That the gain is not settled at first is
// a correction of rank one, so nothing is approximated.
//
// To keep the digits of a trending series, z is written r - (beta - slope) u, with r the residuals
// from the least-squares line, and u the series one step late, its first value repeated.
type lagSums struct {
	n, first, final float64
	line            line
	sumR, sumU      float64
	lags            []lag
}

type lag struct {
	rr, ru, uu   float64 // products this many steps apart, summed in both directions
	headR, headU float64 // the values this many steps from the start
	tailR, tailU float64 // and from the end
}

func newLagSums(ctx context.Context, workers int, y []float64, fit line) *lagSums {
	n := len(y)
	l := &lagSums{n: float64(n), first: y[0], final: y[n-1], line: fit, lags: make([]lag, min(n, maxLags))}
	for t := range y {
		r, u := l.terms(y, t)
		l.sumR += r
		l.sumU += u
	}
	for h := range l.lags {
		l.lags[h].headR, l.lags[h].headU = l.terms(y, h)
		l.lags[h].tailR, l.lags[h].tailU = l.terms(y, n-1-h)
	}
	shares := min(parallel.Workers(workers), 1+n/maxLags)
	parallel.Each(shares, shares, func(_, share int) {
		l.sumProducts(ctx, y, share*len(l.lags)/shares, (share+1)*len(l.lags)/shares)
	})
	return l
}

func (l *lagSums) terms(y []float64, t int) (r, u float64) {
	u = y[max(t-1, 0)]
	return y[t] - l.line.intercept - l.line.slope*u, u
}

// sumProducts fills in the lags from first to end-1, a cache-sized block of the series at a time.
func (l *lagSums) sumProducts(ctx context.Context, y []float64, first, end int) {
	const blockLength = 2048
	var r, u [blockLength + maxLags]float64
	for start := 0; start < len(y) && ctx.Err() == nil; start += blockLength {
		held := min(len(r), len(y)-start)
		for i := range held {
			r[i], u[i] = l.terms(y, start+i)
		}
		for h := first; h < min(end, held); h++ {
			var rr, ru, uu float64
			for i := range min(blockLength, held-h) {
				rr += r[i] * r[i+h]
				ru += r[i]*u[i+h] + u[i]*r[i+h]
				uu += u[i] * u[i+h]
			}
			directions, sums := float64(min(h+1, 2)), &l.lags[h]
			sums.rr += directions * rr
			sums.ru += directions * ru
			sums.uu += directions * uu
		}
	}
}

// filterBySums has the effect of filter on the stretch whose lag sums are given, in constant time. If theta is
// so near ±1 that more lags would be needed, it does nothing and returns false.
func (p *pass) filterBySums(l *lagSums, s kalman.System) bool {
	below, above := s.Omega2+s.Sigma2*(1-s.Beta)*(1-s.Beta), s.Omega2+s.Sigma2*(1+s.Beta)*(1+s.Beta)
	variance := (below+above)/4 + math.Sqrt(below*above)/2 // of a settled innovation
	precision := 1 / variance
	kept := s.Sigma2 * precision
	theta := s.Beta * kept
	if !(math.Abs(theta) <= maxTheta) {
		return false
	}

	gap := s.Beta - l.line.slope
	var products, head, last float64 // last is e[n]
	power, used := 1.0, 0
	for ; used < len(l.lags) && power*power > negligible*negligible; used++ {
		h := &l.lags[used]
		products += power * (h.rr - gap*(h.ru-gap*h.uu))
		head += power * (h.headR - gap*h.headU)
		last += power * (h.tailR - gap*h.tailU)
		power *= theta
	}
	if power*power > negligible*negligible && float64(used) < l.n {
		return false
	}

	// Inner products of e, of the start's trace h[t] = theta^(t-1), and of alpha's trace
	// g = (1 - theta h) / (1 - theta). By now power is theta^n, or as good as that.
	geometric2 := 1 / (1 - theta*theta)
	geometric := (1 + theta) * geometric2
	sumE, sumH := (l.sumR-gap*l.sumU-theta*last)*geometric, (1-power)*geometric
	ee := (products - theta*theta*last*last) * geometric2
	eh := (head - theta*power*last) * geometric2
	hh := (1 - power*power) * geometric2
	eg := (sumE - theta*eh) * geometric
	gh := (sumH - theta*hh) * geometric
	gg := (l.n - theta*sumH - theta*(sumH-theta*hh)) * geometric * geometric

	// The start adds an unknown multiple of h: project it out, then weigh it against its prior.
	perH := 1 / hh
	start := s.Predict(p.x).Var + s.Sigma2 - variance + variance*perH
	miss, response := eh*perH-s.Beta*(p.x.Mean-l.first), gh*perH+s.Beta*p.response
	p.level += l.n*elementary.Log(variance) + elementary.Log(start*hh*precision)
	p.add(quadratic{ee - eh*eh*perH, eg - eh*gh*perH, gg - gh*gh*perH}, precision)
	p.add(quadratic{miss * miss, miss * response, response * response}, 1/start)
	p.x, p.response = kalman.Normal{Mean: l.final - kept*last, Var: (1 - kept) * s.Sigma2}, kept*geometric
	return true
}
