package ar1noise

import (
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/manychain/manychain/internal/kalman"
)

const (
	maxLags = 512
	// negligible is the size under which a power of theta no longer changes a sum.
	negligible = 0x1p-52
	// maxTheta keeps the divisions by 1 - theta from costing digits.
	maxTheta = 0.99
)

// lagSums gives the filter's likelihood of a series without gaps, at a cost that does not grow with
// its length. With the settled gain, the innovations are e[t] = z[t] + theta e[t-1], where
// z[t] = y[t] - alpha - beta y[t-1]. Their sums are polynomials in theta, whose coefficients are
// lagged products of the data and whose terms soon vanish. That the gain is not settled at first is
// a correction of rank one, so nothing is approximated.
//
// To keep the digits of a trending series, z is written r - (beta - slope) u, with r the residuals
// from the least-squares line, and u the series one step late, its first value repeated.
type lagSums struct {
	n, first   float64
	line       line
	sumR, sumU float64
	lags       []lag
}

type lag struct {
	rr, ru, uu   float64 // products this many steps apart, summed in both directions
	headR, headU float64 // the values this many steps from the start
	tailR, tailU float64 // and from the end
}

func newLagSums(y []float64, fit line) *lagSums {
	n := len(y)
	l := &lagSums{n: float64(n), first: y[0], line: fit, lags: make([]lag, min(n, maxLags))}
	for t := range y {
		r, u := l.split(y, t)
		l.sumR += r
		l.sumU += u
	}
	for h := range l.lags {
		l.lags[h].headR, l.lags[h].headU = l.split(y, h)
		l.lags[h].tailR, l.lags[h].tailU = l.split(y, n-1-h)
	}
	var group errgroup.Group
	shares := min(runtime.GOMAXPROCS(0), 1+n/maxLags)
	for share := range shares {
		group.Go(func() error {
			l.sumProducts(y, share*len(l.lags)/shares, (share+1)*len(l.lags)/shares)
			return nil
		})
	}
	_ = group.Wait() // no share can fail
	return l
}

func (l *lagSums) split(y []float64, t int) (r, u float64) {
	u = y[max(t-1, 0)]
	return y[t] - l.line.intercept - l.line.slope*u, u
}

// sumProducts fills in the lags from first to end-1, a cache-sized block of the series at a time.
func (l *lagSums) sumProducts(y []float64, first, end int) {
	const blockLength = 2048
	var r, u [blockLength + maxLags]float64
	for start := 0; start < len(y); start += blockLength {
		held := min(len(r), len(y)-start)
		for i := range held {
			r[i], u[i] = l.split(y, start+i)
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

// likelihood equals filterLikelihood for a system whose Alpha is the line's intercept. It reports
// false where theta is too near ±1 for the lags that are held.
func (l *lagSums) likelihood(s kalman.System, x0 kalman.Normal) (quadratic, bool) {
	below, above := s.Omega2+s.Sigma2*(1-s.Beta)*(1-s.Beta), s.Omega2+s.Sigma2*(1+s.Beta)*(1+s.Beta)
	variance := (below+above)/4 + math.Sqrt(below*above)/2 // of a settled innovation
	precision := 1 / variance
	theta := s.Beta * s.Sigma2 * precision
	if !(math.Abs(theta) <= maxTheta) {
		return quadratic{}, false
	}

	gap := s.Beta - l.line.slope
	var products, head, last float64 // last is e[n]
	power, terms := 1.0, 0
	for ; terms < len(l.lags) && math.Abs(power) > negligible; terms++ {
		h := &l.lags[terms]
		products += power * (h.rr - gap*(h.ru-gap*h.uu))
		head += power * (h.headR - gap*h.headU)
		last += power * (h.tailR - gap*h.tailU)
		power *= theta
	}
	if math.Abs(power) > negligible && float64(terms) < l.n {
		return quadratic{}, false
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
	start := s.Predict(x0).Var + s.Sigma2 - variance + variance*perH
	miss, response := eh*perH-s.Beta*(x0.Mean-l.first), gh*perH
	q := quadratic{level: l.n*math.Log(variance) + math.Log(start*hh*precision)}
	q.add(quadratic{ee - eh*eh*perH, eg - eh*response, gg - gh*response}, precision)
	q.add(quadratic{miss * miss, miss * response, response * response}, 1/start)
	return q, true
}
